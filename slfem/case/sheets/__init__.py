"""A laboratory's sheet: `grid` reads any table as cells, and `cores` finds the profiles in it."""
