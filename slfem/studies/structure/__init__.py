"""After initiation: loss of steel, and the beam."""
