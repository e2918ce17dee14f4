"""`nash`: nobody can gain by another route, a move or a switch (Flötteröd and Lämmel 2010)."""

from evacplan.methods.papers.flotterod.learning import learning_method

METHOD = learning_method("nash", for_all=False)
