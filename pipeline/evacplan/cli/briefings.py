"""The commands for a planner: `plan` and `egress`."""

import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from evacplan.cli.arguments import (
    Debug,
    Engine,
    Resume,
    ScenarioFile,
    Seed,
    Settings,
    TimeLimit,
    load,
)
from evacplan.cli.output import print_table, showing_progress
from evacplan.errors import EvacuationError
from evacplan.support.limits import MAX_SEEDS

if TYPE_CHECKING:
    from evacplan.evaluation.briefing import Briefing

_ROWS_SHOWN = 10


def plan(
    scenario: ScenarioFile,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Where to write.  [default: runs/SCENARIO-plan]")
    ] = None,
    seeds: Annotated[
        int, Option(metavar="N", min=1, max=MAX_SEEDS, help="Replay both under so many seeds.")
    ] = 3,
    seed: Seed = 1,
    engine: Engine = None,
    time_limit: TimeLimit = None,
    settings: Settings = None,
    resume: Resume = False,
    debug: Debug = False,
) -> None:
    """Find orders for zones and posts for officers, compare with no plan, and write a briefing."""
    loaded, out = load(scenario, settings, engine), out or Path("runs", f"{scenario.stem}-plan")
    with showing_progress():
        from evacplan.workflows.plan import plan

        briefing = plan(loaded, out, range(seed, seed + seeds), time_limit, resume=resume)
    print_briefing(briefing, out)


def print_briefing(briefing: "Briefing", out: Path) -> None:
    """Print its first page, then raise `EvacuationError` if the orders leave anyone behind."""
    from evacplan.report.estimates import against_the_estimate
    from evacplan.report.first_page import FirstPage, count_range, time_range

    first, runs = FirstPage(briefing), [briefing.runs(key) for key in ("unmanaged", "zonal")]
    print(briefing.zonal.metrics["scenario"])
    print_table(
        [
            ["", "No plan", "These orders"],
            ["Nine in ten are safe after", *(time_range(own, "clearance90_s") for own in runs)],
            ["The last is safe after", *(time_range(own, "clearance_s") for own in runs)],
            ["Leave, but do not get out", *(count_range(own, "people_not_safe") for own in runs)],
        ]
    )
    print(first.headline(), *(f"{when}: {what}" for when, what in first.tasks()), sep="\n")
    for line in against_the_estimate(briefing.zonal.metrics):
        print(line)
    if first.caution:
        print(f"Warning: {first.caution}", file=sys.stderr)
        print(f"Check it: evacplan confirm {shlex.quote(str(out))}")
    print(f"Read it:  {out / 'report.html'}")
    print(f"Watch it: evacplan play {shlex.quote(str(out / 'zonal'))}", flush=True)
    if runs[1]["people_not_safe"].any():
        why = briefing.zonal.metrics["diagnosis"] or "under another seed, not everyone arrives."
        raise EvacuationError(f"zonal: {why}")


def egress(
    scenario: ScenarioFile,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Where to write.  [default: runs/SCENARIO-egress]")
    ] = None,
    settings: Settings = None,
    debug: Debug = False,
) -> None:
    """Find who has only one way out, and the roads and gates that matter most."""
    loaded, out = load(scenario, settings), out or Path("runs", f"{scenario.stem}-egress")
    with showing_progress():
        from evacplan.report.egress import EgressView
        from evacplan.workflows.egress import egress

        view = EgressView(egress(loaded, out))
    print(loaded.title, *view.findings(), sep="\n")
    if len(pockets := view.pockets()[:_ROWS_SHOWN]):
        rows = ([own.depends_on, f"{own.people:,.0f}"] for own in pockets.itertuples())
        print_table([["All must pass", "People"], *rows])
    print(f"Read it:  {out / 'report.html'}")
