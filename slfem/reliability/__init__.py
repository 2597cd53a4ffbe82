"""Reliability of limit states in standard normal space. Knows nothing of concrete."""
