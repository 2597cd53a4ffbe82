"""Many cases solved on the local cores or on a cluster, and saved as they finish."""
