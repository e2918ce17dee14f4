"""`system-optimum`: each goes by the time that it costs all (Flötteröd and Lämmel 2010)."""

from evacplan.methods.papers.flotterod.learning import learning_method

METHOD = learning_method("system-optimum", for_all=True)
