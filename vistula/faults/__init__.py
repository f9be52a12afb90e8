"""The faults that a tester can put in a session's way. Internal."""
