"""Where the simplified approach and the removal rule are safe. See docs/validity.md."""
