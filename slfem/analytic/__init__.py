"""Closed forms. Equation numbers are those of Rahimi (2020)."""
