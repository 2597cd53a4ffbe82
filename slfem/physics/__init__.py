"""The physics that every engine shares, in millimetres and years."""
