"""Trades outside the order book: crosses, blocks, IOIs and offers."""
