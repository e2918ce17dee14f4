"""Whole jobs: checking a scenario, running a method on it, comparing methods."""
