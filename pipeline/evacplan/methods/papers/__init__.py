"""The methods of five papers, each with all that only it needs."""
