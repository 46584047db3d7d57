"""What a run proved, as text, JSON and HTML."""
