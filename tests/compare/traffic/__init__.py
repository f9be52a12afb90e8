"""Seeded traffic. An episode is a function that takes the `Driver` through a few steps."""
