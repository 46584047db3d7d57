"""What rewrites a model before the search, one step a file."""
