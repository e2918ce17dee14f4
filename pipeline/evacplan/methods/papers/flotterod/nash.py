"""`nash`: nobody can gain by another route, a move or a switch (Flötteröd and Lämmel 2010)."""

from functools import partial

from evacplan.methods import Method
from evacplan.methods.papers.flotterod.learning import LearningOptions, learn

METHOD = Method(LearningOptions, partial(learn, for_all=False))
