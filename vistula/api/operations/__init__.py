"""The routes that operate the venue: its clock, sessions, bots and faults."""
