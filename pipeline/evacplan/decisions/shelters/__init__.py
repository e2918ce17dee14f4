"""Who goes to which shelter, and whether there is room for all."""
