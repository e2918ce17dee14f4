"""From a map to a SUMO network, a routing graph and the places on it."""
