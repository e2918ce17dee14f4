"""`contraflow`: the network design of Moreno et al. (2024), on real maps."""

from evacplan.methods.method import Feature, Method
from evacplan.methods.papers.moreno.options import ContraflowOptions
from evacplan.methods.papers.moreno.planner import plan_contraflow

METHOD = Method(
    "contraflow", ContraflowOptions, plan_contraflow, Feature.BASICS | Feature.BACKGROUND_TRAFFIC
)
