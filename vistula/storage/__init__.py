"""The data directory. Internal."""
