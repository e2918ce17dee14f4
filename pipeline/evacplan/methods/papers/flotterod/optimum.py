"""`system-optimum`: the least total time, after Flötteröd and Lämmel (2010).

Each agent goes by its own travel time plus the delay that it causes to the others.
"""

from evacplan.methods.papers.flotterod.learning import learning_method

METHOD = learning_method("system-optimum", for_all=True)
