"""One statistical model of a zone: what its cores tell of all its places, and what they do not."""
