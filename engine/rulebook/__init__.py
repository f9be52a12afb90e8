"""A market's rules as data, and the arithmetic of its prices and days."""
