"""`nash`: the user equilibrium of Flötteröd and Lämmel (2010).

Nobody can gain by another route, by a move to another shelter, or by a switch with someone else.
"""

from evacplan.methods.papers.flotterod.learning import learning_method

METHOD = learning_method("nash", for_all=False)
