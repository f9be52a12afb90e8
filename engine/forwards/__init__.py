"""What only forward series have: expiry, conditional orders and a settlement price."""
