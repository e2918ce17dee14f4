"""The commands that make many runs: `compare`, `stress` and `study`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from evacplan.cli.arguments import (
    Debug,
    Engine,
    Resume,
    ScenarioFile,
    Seed,
    Settings,
    SimpleOrders,
    TimeLimit,
    load,
)
from evacplan.cli.output import print_results, print_table, showing_progress
from evacplan.errors import EvacplanError, EvacuationError, InputError
from evacplan.methods import usable_names
from evacplan.support.limits import MAX_SEEDS
from evacplan.support.wording import counted

if TYPE_CHECKING:
    from evacplan.workflows.study.task import Failure

Seeds = Annotated[
    int, Option(metavar="N", min=1, max=MAX_SEEDS, help="So many seeds, with 95% intervals.")
]
_ROWS_SHOWN, _PROBLEMS_SHOWN = 60, 10


def compare(
    scenario: ScenarioFile,
    methods: Annotated[
        str | None, Option(metavar="A,B,...", help="The methods.  [default: all]")
    ] = None,
    out: Annotated[
        Path | None,
        Option(metavar="DIR", help="Gets one run folder a method.  [default: runs/SCENARIO]"),
    ] = None,
    seed: Seed = 1,
    seeds: Seeds = 1,
    engine: Engine = None,
    time_limit: TimeLimit = None,
    simple_orders: SimpleOrders = False,
    settings: Settings = None,
    resume: Resume = False,
    debug: Debug = False,
) -> None:
    """Run several methods on one scenario, and print them side by side."""
    loaded = load(scenario, settings, engine, simple_orders)
    with showing_progress():
        from evacplan.workflows.compare import compare

        names = usable_names(loaded) if methods is None else methods.replace(",", " ").split()
        out = out or Path("runs", scenario.stem)
        found = compare(loaded, names, out, range(seed, seed + seeds), time_limit, resume=resume)
    print_results(found.results, out, found.problems, found.table if seeds > 1 else None)


def stress(
    run_dir: Annotated[Path, Argument(metavar="RUN_DIR", help="A run folder.")],
    demand: Annotated[
        list[float] | None, Option(metavar="FACTOR", help="So many times as many leave.")
    ] = None,
    ignoring: Annotated[
        list[float] | None, Option(metavar="SHARE", help="This share stops following the plan.")
    ] = None,
    lose_road: Annotated[
        list[int] | None, Option(metavar="RANK", help="This road is closed; 1 is the busiest.")
    ] = None,
    seeds: Seeds = 3,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Where to write.  [default: RUN_DIR-stress]")
    ] = None,
    debug: Debug = False,
) -> None:
    """Replay a stored plan under one stress at a time. Name any number, or none for a usual set."""
    with showing_progress():
        from evacplan.report.seeds import explanation
        from evacplan.report.stress import stress_headline, stress_rows
        from evacplan.store.run_folder import beside
        from evacplan.workflows.stress import Stresses, stress

        out = out or beside(run_dir, "stress")
        stresses = Stresses(demand or (), ignoring or (), lose_road or ())
        table = stress(run_dir, stresses, seeds, out)
    print_table(stress_rows(table))
    print(explanation(seeds), f"Read it: {out / 'report.html'}", sep="\n", flush=True)
    if table["clearance_s"].isna().any():
        raise EvacuationError(stress_headline(table))
    print(stress_headline(table))


def study(
    file: Annotated[Path, Argument(metavar="STUDY", help="A study file (TOML).")],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Where to write.  [default: runs/STUDY]")
    ] = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="List and check the cases, and run none.")
    ] = False,
    workers: Annotated[
        int | None,
        Option(metavar="N", min=1, max=1024, help="Local processes.  [default: one a core]"),
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Or a Dask scheduler, as in tcp://host:8786.")
    ] = None,
    _: Annotated[bool, Option("--resume", hidden=True)] = False,
    debug: Debug = False,
) -> None:
    """Run a grid of scenarios, methods and seeds. Repeat the command to go on after a crash."""
    from evacplan.workflows.study.grid import Study

    if workers and scheduler:
        raise InputError("--workers counts local processes, so it does not go with --scheduler.")
    loaded, out = Study.read(file), out or Path("runs", file.stem)
    with showing_progress():
        from evacplan.report.seeds import explanation, mean_rows
        from evacplan.report.study import headline
        from evacplan.workflows.study.run import check_study, run_study

        checked = check_study(loaded) if dry_run else []
        outcome = None if dry_run else run_study(loaded, out, workers, scheduler)
    if outcome is None:
        rows = [[*loaded.axes, "method", "seed", "check"]]
        for case, fault in checked:
            cells = map(str, (*case.situation.values.values(), case.method, case.seed))
            rows.append([*cells, fault.status if fault else "ok"])
        print_table(rows)
        _raise_any([(case.name, fault) for case, fault in checked if fault], loaded.cases)
        print(f"{counted(loaded.cases, 'case')}, all valid.")
        return
    rows = mean_rows(outcome.table, [*loaded.axes, "method"])
    print(f"{loaded.title}: {headline(outcome.table)}")
    if len(rows[1:]) <= _ROWS_SHOWN:
        print_table(rows)
        print(explanation(len(loaded.file.seeds)))
    print(f"Read it:  {out / 'report.html'}", f"The data: {out / 'results.csv'}", sep="\n")
    _raise_any(outcome.problems, loaded.cases)


def _raise_any(problems: Sequence[tuple[str, "Failure"]], cases: int) -> None:
    """Raise one error for all the cases that went wrong, if any did.

    Its exit code is that of the worst: a failure, then bad input, then people left behind.
    """
    if not problems:
        return
    first = {failure.message: name for name, failure in reversed(problems)}
    lines = [f"{first[own]}: {own}" for own in dict.fromkeys(f.message for _, f in problems)]
    heading = f"{len(problems):,} of {counted(cases, 'case')} went wrong."
    error = EvacplanError("\n".join([heading, *lines[:_PROBLEMS_SHOWN]]))
    error.exit_code = min(failure.exit_code for _, failure in problems)
    raise error
