"""`contraflow`: the network design of Moreno et al. (2024), on real maps."""

from evacplan.methods import Method
from evacplan.methods.contraflow.options import ContraflowOptions
from evacplan.methods.contraflow.planner import plan_contraflow

METHOD = Method(ContraflowOptions, plan_contraflow)
