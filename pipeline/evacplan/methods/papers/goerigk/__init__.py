"""`multimodal`: buses and cars, by time, risk and shelters, after Goerigk et al. (2014)."""

from evacplan.methods.method import Feature, Method
from evacplan.methods.papers.goerigk.options import MultimodalOptions
from evacplan.methods.papers.goerigk.planner import plan_multimodal

METHOD = Method(
    "multimodal",
    MultimodalOptions,
    plan_multimodal,
    Feature.BASICS | Feature.BACKGROUND_TRAFFIC | Feature.RISK | Feature.BUS_RIDERS,
)
