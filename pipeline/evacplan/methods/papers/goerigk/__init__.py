"""`multimodal`: buses and cars, by time, risk and shelters, after Goerigk et al. (2014)."""

from evacplan.methods import Method
from evacplan.methods.papers.goerigk.options import MultimodalOptions
from evacplan.methods.papers.goerigk.planner import plan_multimodal

METHOD = Method(MultimodalOptions, plan_multimodal)
