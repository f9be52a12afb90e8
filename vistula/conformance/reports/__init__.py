"""A run's results: what they come to, and the files that hold them."""
