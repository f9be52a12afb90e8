"""The venue's state and its inputs, which is all that a replay needs. Internal."""
