"""Surveys of made-up structures whose true probability of corrosion is known."""
