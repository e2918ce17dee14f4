"""`system-optimum`: each goes by the time that it costs all (Flötteröd and Lämmel 2010)."""

from functools import partial

from evacplan.assignment.learning import LearningOptions, learn
from evacplan.methods import Method

METHOD = Method(LearningOptions, partial(learn, for_all=True))
