"""What the engine takes, keeps and reports, with no rules in it."""
