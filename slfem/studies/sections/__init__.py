"""A case's [section]."""
