"""The techniques that narrow a box, one a file."""
