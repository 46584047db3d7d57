"""What can be proven of a point, and the best one so far."""
