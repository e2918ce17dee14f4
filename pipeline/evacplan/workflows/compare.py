"""Several methods on one scenario, with the same evacuees and the same replay seeds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from evacplan.errors import EvacuationError, InputError
from evacplan.evaluation.intervals import differences, summary
from evacplan.evaluation.result import Result
from evacplan.report.draw import draw
from evacplan.report.html import write_report
from evacplan.report.pages import REPORT_FILE
from evacplan.report.plots import plot_traffic
from evacplan.report.table import figures
from evacplan.scenario.schema import Scenario
from evacplan.store.inputs import VERSIONS_FILE
from evacplan.store.result_files import load_result, read_json, write_csv
from evacplan.store.run_folder import claimed, require_writable
from evacplan.support.disk import writing
from evacplan.support.progress import log
from evacplan.workflows.job import Job
from evacplan.workflows.plan import draw_briefing, is_briefing
from evacplan.workflows.run import carry_out

_TABLE_FILE, _PLOT_FILE = "comparison.csv", "comparison.png"
_OVER_SEEDS = ("summary.csv", "differences.csv")
_OWN_FILES = (_PLOT_FILE, REPORT_FILE, *_OVER_SEEDS, _TABLE_FILE)


@dataclass(frozen=True)
class Comparison:
    """The results of several methods on one scenario."""

    results: list[Result]
    """Under the first seed."""
    table: pd.DataFrame
    """One row for each method and seed, with no figures where there was no plan."""
    problems: list[str]
    """Why a method found no plan, or left someone behind under a later seed."""


def compare(
    scenario: Scenario,
    methods: Sequence[str],
    out: Path,
    seeds: range,
    time_limit_s: float | None,
    *,
    resume: bool = False,
) -> Comparison:
    """Write a run folder for each method and seed into `out`, and tables and a report of all.

    A method that finds no plan stops none of the others.
    """
    if not methods or len(set(methods)) < len(methods):
        raise InputError("--methods: name one or more methods, each once, as in nearest,dynamic.")
    jobs = [Job.checked(scenario, name, seed, time_limit_s) for seed in seeds for name in methods]
    folders = [_folder(out, job.method, job.seed, seeds[0]) for job in jobs]
    for folder in folders:
        require_writable(folder)
    _require_own_files(out)
    results, rows, problems = [], list[Mapping[str, object]](), []
    with claimed(out):
        for job, folder in zip(jobs, folders, strict=True):
            name = job.method + f" under seed {job.seed}" * (len(seeds) > 1)
            if len(seeds) > 1:
                log.info("Seed %d of %d", seeds.index(job.seed) + 1, len(seeds))
            try:
                result = carry_out(job, folder, resume=resume)
            except EvacuationError as error:
                rows.append({"method": job.method, "seed": job.seed})
                problems.append((name, error))
                if len(problems) == len(rows) == len(methods):
                    raise problems[0][1] from None
                continue
            # An earlier comparison's pages no longer agree with the folders.
            for own in _OWN_FILES:
                (out / own).unlink(missing_ok=True)
            rows.append(result.metrics)
            if job.seed == seeds[0]:
                results.append(result)
        table = figures(rows)
        tables = summary(table, ["method"]), differences(table, "method")
        for own, content in [
            (_TABLE_FILE, table),
            *zip(_OVER_SEEDS, tables * (len(seeds) > 1), strict=False),
        ]:
            with writing(out / own) as partial:
                write_csv(content, partial)
        _draw_comparison(results, table, out)
    late = [
        f"{row['method']} under seed {row['seed']}: {row['diagnosis']}"
        for row in rows
        if row["seed"] != seeds[0] and row.get("clearance_s", 0) is None
    ]
    return Comparison(results, table, [*(f"{n} found no plan: {e}" for n, e in problems), *late])


def redraw(folder: Path) -> Path:
    """Draw the report of a run, a comparison or a plan again, and return its path."""
    if is_briefing(folder):
        draw_briefing(folder)
        return folder / REPORT_FILE
    if not _is_comparison(folder):
        draw(load_result(folder), folder)
        return folder / REPORT_FILE
    table = pd.read_csv(folder / _TABLE_FILE)
    first = table[(table["seed"] == table["seed"][0]) & table["engine"].notna()]
    results = [load_result(folder / method) for method in first["method"]]
    for method, result in zip(first["method"], results, strict=True):
        draw(result, folder / method)
    _draw_comparison(results, table, folder)
    return folder / REPORT_FILE


def _folder(out: Path, method: str, seed: int, first_seed: int) -> Path:
    return out / method if seed == first_seed else out / f"seed-{seed}" / method


def _draw_comparison(results: list[Result], table: pd.DataFrame, out: Path) -> None:
    with writing(out / _PLOT_FILE) as partial:
        plot_traffic(results, partial)
    versions = read_json(out / results[0].metrics["method"] / VERSIONS_FILE)
    write_report(results, versions, out / REPORT_FILE, comparison=table)


def _is_comparison(folder: Path) -> bool:
    table = folder / _TABLE_FILE
    return table.is_file() and table.read_bytes().startswith(b"method,engine,seed,")


def _require_own_files(out: Path) -> None:
    for path in (out / name for name in _OWN_FILES):
        if path.exists() and not _is_comparison(out):
            raise InputError(f"{path} is not from an earlier comparison. Choose another folder.")
