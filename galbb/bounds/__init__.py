"""The techniques that bound the objective on a box, and their parts."""
