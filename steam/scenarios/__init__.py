"""Scenarios: the same traffic, under measures that the configuration names."""
