"""Carbonation, alone and with chloride."""
