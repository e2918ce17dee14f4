"""The only code that runs SUMO or reads its outputs."""
