"""One problem in this process: bounds, and the searches of `solve`."""
