"""Results as text, JSON, CSV, figures and HTML. Computes nothing."""
