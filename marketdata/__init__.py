"""Public views of the engine's instruments. Internal: only `vistula` is a public API."""
