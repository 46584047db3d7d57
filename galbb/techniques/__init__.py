"""What narrows or closes a box, one technique a file."""
