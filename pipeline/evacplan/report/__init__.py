"""The HTML pages, tables and plots, which are made from results alone."""
