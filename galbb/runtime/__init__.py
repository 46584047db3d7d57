"""What a run needs of its process: limits, signals, libraries and files."""
