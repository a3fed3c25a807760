"""From cases to packed arrays, and from a back end's arrays to a Dataset."""
