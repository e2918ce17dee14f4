"""One reading of OpenStreetMap for all modes, by the rules of docs/reference/roads.md."""
