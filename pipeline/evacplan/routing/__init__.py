"""Shortest paths, skims, alternative routes and route choice."""
