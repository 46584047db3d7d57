"""The rules that choose where to split a box, one a file."""
