"""Bots. They enter by the same commands as members, which the journal stores. Internal."""
