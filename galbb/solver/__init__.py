"""The default method: its preparation, its outer loop and its strategy."""
