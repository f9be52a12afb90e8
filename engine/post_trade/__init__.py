"""What follows a trade: its contract notes, and its cancellation or correction."""
