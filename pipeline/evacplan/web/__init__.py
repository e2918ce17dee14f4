"""The browser app: a thin layer over the workflows, on scenario files in one folder."""
