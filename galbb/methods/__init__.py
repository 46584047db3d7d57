"""The outer loop, and the named methods."""
