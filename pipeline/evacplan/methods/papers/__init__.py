"""The methods of five papers, one package a paper, each with the code that only it needs."""
