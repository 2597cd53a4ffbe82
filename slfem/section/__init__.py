"""Finite elements with DOLFINx."""
