"""One-dimensional finite elements, many samples at a time."""
