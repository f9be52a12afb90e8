"""The day's records, as CSV files. Internal."""
