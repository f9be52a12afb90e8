"""The routes for orders and trades, and for the decisions on them."""
