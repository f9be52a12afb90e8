"""The model of decisions, suspensions, undone trades and corporate actions."""
