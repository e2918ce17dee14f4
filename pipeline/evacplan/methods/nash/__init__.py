"""`nash`: nobody can gain by another route, a move or a switch (Flötteröd and Lämmel 2010)."""

from functools import partial

from evacplan.assignment.learning import LearningOptions, learn
from evacplan.methods import Method

METHOD = Method(LearningOptions, partial(learn, for_all=False))
