"""From a map to a SUMO network and a routing graph."""
