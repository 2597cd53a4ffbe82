"""The conditions under which a result gets a warning."""
