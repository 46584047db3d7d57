"""A problem compiled to flat arrays, and the sweeps over them."""
