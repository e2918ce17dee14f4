"""Another plan of a stored front, replayed without searching again."""

import os
from pathlib import Path

from evacplan.decisions.feasibility import admit
from evacplan.errors import InputError
from evacplan.evaluation.result import Result
from evacplan.methods.papers.goerigk.front import choose, proposal_of
from evacplan.model.case import Case
from evacplan.model.proposal import FRONT, Proposal
from evacplan.store.inputs import VERSIONS_FILE
from evacplan.store.plans import load_plans
from evacplan.store.result_files import load_result, read_json
from evacplan.store.run_folder import beside
from evacplan.workflows.job import Job
from evacplan.workflows.run import Stored, carry_out
from evacplan.workflows.scenarios import load_scenario


def pick(
    folder: str | os.PathLike[str], plan: int | str, out: str | os.PathLike[str] | None = None
) -> Result:
    """Replay another plan from the front of a run of `multimodal`, under that run's seed.

    `plan` is its number, or "fastest", "safest", "fewest-shelters" or "balanced". The new run
    folder is `out`, by default beside `folder` and named after it and `plan`.
    """
    folder = Path(folder)
    before = load_result(folder)
    metrics = before.metrics
    if not (search := metrics["front"]):
        raise InputError(
            f"{folder} is a run of {metrics['method']}, which makes just one plan. Only "
            "multimodal makes a front to pick from."
        )
    table = before.details[FRONT]
    chosen = choose(table, plan, str(folder))

    def stored(case: Case) -> Proposal:
        admit(case)
        iterations = before.iterations.to_dict("records")
        return proposal_of(case, table, load_plans(case, before)[1], chosen, search, iterations)

    overrides = {"method.multimodal.pick": chosen + 1}
    scenario = load_scenario(folder / "scenario.toml", overrides=overrides)
    out = out or beside(folder, "-".join(str(plan).split()))
    provenance = read_json(folder / VERSIONS_FILE)["map"]
    job = Job(scenario, metrics["method"], metrics["seed"])
    return carry_out(job, Path(out), stored=Stored(stored, provenance))
