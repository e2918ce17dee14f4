"""`system-optimum`: each goes by the time that it costs all (Flötteröd and Lämmel 2010)."""

from functools import partial

from evacplan.methods import Method
from evacplan.methods.papers.flotterod.learning import LearningOptions, learn

METHOD = Method(LearningOptions, partial(learn, for_all=True))
