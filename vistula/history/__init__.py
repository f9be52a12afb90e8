"""What became of an order, read back from the journal so that the order path does nothing."""
