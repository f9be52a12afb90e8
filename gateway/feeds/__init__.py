"""What sessions subscribe to: contract notes, market data, status and reference data."""
