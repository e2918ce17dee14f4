"""`contraflow`: the network design of Moreno et al. (2024), on real maps."""

from evacplan.methods import Method
from evacplan.methods.papers.moreno.options import ContraflowOptions
from evacplan.methods.papers.moreno.planner import plan_contraflow

METHOD = Method(ContraflowOptions, plan_contraflow)
