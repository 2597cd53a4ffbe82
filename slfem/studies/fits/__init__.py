"""`slfem fit`: measured profiles."""
