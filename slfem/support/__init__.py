"""Helpers that need no numerical library: files, progress, JSON marks and the list of studies."""
