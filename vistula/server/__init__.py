"""The process that serves a venue. Internal."""
