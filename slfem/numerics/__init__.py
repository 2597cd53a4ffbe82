"""Numerical helpers that know nothing of concrete: arrays, compiling, tables and threads."""
