"""The questions that users ask, each answered as a frozen result."""
