"""The tree of boxes, and the gate that every contraction passes."""
