"""One reading of OpenStreetMap for cars, buses and walkers. docs/roads.md states its rules."""
