"""One reader for the tables and shapes that a scenario names."""
