"""`slfem verify`: the evidence, computed on the user's own machine."""
