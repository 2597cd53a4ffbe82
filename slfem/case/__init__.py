"""What the user states: the case file, its units, distributions and presets."""
