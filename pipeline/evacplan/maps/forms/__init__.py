"""The forms in which a map may come, each read into the same OSM elements."""
