"""Measured profiles: the fitted curve, how sure it is, and the ageing that several show."""
