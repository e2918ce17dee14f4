"""From a scenario to a case: its places, people, hazard and background traffic on the network."""
