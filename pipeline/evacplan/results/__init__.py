"""Metrics, and the run folder that holds them."""
