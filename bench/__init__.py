"""Benchmarks that drive a served venue over loopback."""
