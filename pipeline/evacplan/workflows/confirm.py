"""`evacplan confirm`: the plan of an estimate, replayed in SUMO without planning again."""

from pathlib import Path

from evacplan.decisions.everyone import for_everyone
from evacplan.decisions.unplanned import as_unmanaged
from evacplan.decisions.zone_orders import ZoneOrders
from evacplan.errors import InputError
from evacplan.evaluation.changes import revise_cards
from evacplan.evaluation.metrics import summary_of
from evacplan.evaluation.result import CHANGES, Result
from evacplan.model.case import Case
from evacplan.model.metrics import MethodFigures
from evacplan.model.proposal import Diagnostics, Proposal
from evacplan.scenario.engines import sumo_engine
from evacplan.store.inputs import VERSIONS_FILE
from evacplan.store.plans import load_plans
from evacplan.store.result_files import load_result, read_json
from evacplan.store.run_folder import require_another
from evacplan.workflows.job import Job
from evacplan.workflows.run import Stored, carry_out
from evacplan.workflows.scenarios import load_scenario


def confirm(folder: Path, out: Path, engine: str | None = None) -> Result:
    """Replay a run of the queue model under its seed, by default in the engine that it imitated."""
    require_another(folder, out)
    job, stored = confirming(folder, engine)
    return carry_out(job, out, stored=stored)


def confirming(folder: Path, engine: str | None) -> tuple[Job, Stored]:
    """The job that confirms the run in `folder`, and its plan."""
    if engine not in (None, "micro", "meso"):
        raise InputError(f'--engine: give "micro" or "meso", and not "{engine}".')
    before = load_result(folder)
    metrics, path = before.metrics, folder / "scenario.toml"
    if metrics.get("stress"):
        raise InputError(f"{folder} is from a stress test. Name the run that it came from.")
    if metrics["engine"] != "queue":
        raise InputError(f"{folder} needs no confirming: its figures are from SUMO.")
    if metrics["mode"] == "walk":
        raise InputError(
            f"{folder} has walkers. Run it again with a higher walking.max_sumo_people."
        )

    def propose(case: Case) -> Proposal:
        plan = load_plans(case, before)[0]
        has_zones = any(isinstance(control, ZoneOrders) for control in plan.controls)
        figures, tables = MethodFigures(estimate=summary_of(metrics)), {}
        if replanned := metrics.get("replan"):
            figures["replan"] = replanned | {"old_orders": None}
            tables[CHANGES] = before.details[CHANGES].to_dict("list")
        if fleet := metrics.get("fleet"):
            figures["fleet"] = fleet
        diagnostics = Diagnostics(before.iterations.to_dict("records"), figures, tables)
        if not has_zones:
            return Proposal(plan, diagnostics)
        unmanaged = for_everyone(case, job.context(), lambda cars: Proposal(as_unmanaged(cars)))
        return Proposal(plan, diagnostics, unmanaged.plan)

    def finish(result: Result, _: Path) -> None:
        revise_cards(result, before, job.scenario.control.officer_setup_s)

    overrides = {"simulation.engine": engine or sumo_engine(load_scenario(path))}
    job = Job(load_scenario(path, overrides=overrides), metrics["method"], metrics["seed"])
    return job, Stored(
        propose, read_json(folder / VERSIONS_FILE)["map"], is_final=True, finish=finish
    )
