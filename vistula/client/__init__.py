"""A small FIX client for tests. It shares no code with the gateway, so it is a second opinion."""
