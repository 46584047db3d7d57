"""A search as data: in a file, and on its way to another process."""
