"""The matching engine. Internal: only `vistula` is a public API."""
