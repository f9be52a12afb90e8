"""The FIX 4.4 gateway. Internal: only `vistula` is a public API."""
