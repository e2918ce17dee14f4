"""A whole study: run the cases that are not finished, then write its tables and its report."""

import csv
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from evacplan.build.case import lay_out
from evacplan.errors import EvacplanError, EvacuationError
from evacplan.evaluation.intervals import differences, summary
from evacplan.methods import method_named
from evacplan.report.pages import REPORT_FILE
from evacplan.report.study import write_study
from evacplan.report.table import FIGURES
from evacplan.store.result_files import write_csv
from evacplan.store.run_folder import HIDDEN, claimed, require_own, require_run_folder
from evacplan.support.disk import remove_partials, scratch_folder, writing
from evacplan.support.progress import TICK, log
from evacplan.support.wording import counted
from evacplan.workflows.job import inputs_of
from evacplan.workflows.study.cases import StudyCase, cases_of
from evacplan.workflows.study.grid import Study
from evacplan.workflows.study.pool import LocalPool, Pool, run_all
from evacplan.workflows.study.task import Failure, Task

_MARK = f"{HIDDEN}study"
_OUTPUTS = ("results.csv", "results.parquet", "summary.csv", "differences.csv", REPORT_FILE)
DONE, NOT_SAFE = "done", "not everyone safe"
_KEYS = ("engine", *FIGURES)


@dataclass(frozen=True)
class Outcome:
    """The results of a study, and the cases that failed or left someone unsafe."""

    table: pd.DataFrame
    """One row a case."""
    problems: list[tuple[str, Failure]]
    """By the name of the case."""


def run_study(study: Study, out: Path, workers: int | None, scheduler: str | None) -> Outcome:
    """Run the unfinished cases, locally or on a Dask `scheduler`, and write tables and report."""
    require_own(out, _MARK, "study")
    with claimed(out), scratch_folder() as scratch:
        cases = cases_of(study, scratch)
        failures = {c.folder: c.task for c in cases if isinstance(c.task, Failure)}
        todo = [
            c
            for c in cases
            if isinstance(c.task, Task) and not _is_finished(c.task, out / c.folder)
        ]
        for failure in dict.fromkeys(failures.values()):
            log.warning("%s", failure.message)
        finished = len(cases) - len(failures) - len(todo)
        log.info("%s, of which %d are finished already", counted(len(cases), "case"), finished)
        if changed := sum(inputs_of(out / case.folder) is not None for case in todo):
            log.info("%d were run on other inputs, and are run again", changed)
        with closing(_pool(workers, scheduler if todo else None)) as pool:
            pool.slots()
            (out / _MARK).touch()
            # They would no longer agree with the cases, yet look finished.
            for name in _OUTPUTS:
                (out / name).unlink(missing_ok=True)
            remove_partials(out)
            with closing(run_all(todo, out, pool)) as ended:
                for number, (case, problem) in enumerate(ended, 1):
                    failures |= {case.folder: problem} if problem else {}
                    news = problem.status if problem else DONE
                    log.info("%d of %d, %s: %s", number, len(todo), news, case.name)
        rows = [_row(case, out, failures.get(case.folder)) for case in cases]
        outcome = Outcome(_table(rows), list(_problems(cases, rows, failures)))
        _write(study, outcome.table, out)
    return outcome


def check_study(study: Study) -> list[tuple[StudyCase, Failure | None]]:
    """Lay each situation onto its map for each method, under the first seed. Nothing is planned."""
    found: dict[tuple[str, str], Failure | None] = {}
    with scratch_folder() as scratch:
        cases = cases_of(study, scratch)
        for case in cases:
            if (key := (case.situation.folder, case.method)) not in found:
                log.log(TICK, "Checking %s", case.name)
                found[key] = case.task if isinstance(case.task, Failure) else _checked(case.task)
    return [(case, found[case.situation.folder, case.method]) for case in cases]


def _checked(task: Task) -> Failure | None:
    try:
        method_named(task.method).check(lay_out(task.job().scenario, task.seed))
    except (EvacplanError, OSError) as error:
        return Failure.of(error)
    return None


def _pool(workers: int | None, scheduler: str | None) -> Pool:
    if scheduler is None:
        return LocalPool(workers)
    from evacplan.workflows.study.cluster import ClusterPool

    return ClusterPool(scheduler)


def _is_finished(task: Task, folder: Path) -> bool:
    return inputs_of(folder) == task.inputs and (not task.draws or (folder / REPORT_FILE).exists())


def _row(case: StudyCase, out: Path, failure: Failure | None) -> dict[str, Any]:
    row = {"case": case.situation.label, **case.situation.values}
    row |= {"method": case.method, "seed": case.seed}
    if failure:
        return row | {"status": failure.status, "error": failure.message}
    metrics = require_run_folder(out / case.folder)
    with (out / case.folder / "iterations.csv").open(encoding="utf-8", newline="") as file:
        iterations = sum(1 for _ in csv.DictReader(file))
    is_safe = metrics["clearance_s"] is not None
    return (
        row
        | {"status": DONE if is_safe else NOT_SAFE}
        | {key: metrics[key] for key in _KEYS}
        | {"people_staying": metrics.get("people_staying", 0)}
        | {"risk": (metrics["risk"] or {}).get("total"), "iterations": iterations}
        | {"error": None if is_safe else metrics["diagnosis"], "folder": case.folder.as_posix()}
    )


def _table(rows: list[dict[str, Any]]) -> pd.DataFrame:
    """The table of results, with the same columns and types whichever cases failed."""
    leading = list(rows[0])[: list(rows[0]).index("status") + 1]
    figures = [*_KEYS[1:], "risk", "iterations"]
    columns = [*leading, "engine", *figures, "error", "folder", "people_staying"]
    table = pd.DataFrame(rows).reindex(columns=columns)
    whole = [key for key in figures if not key.endswith(("_s", "_mps", "_bound", "risk"))]
    types = dict.fromkeys(figures, "float64") | dict.fromkeys([*whole, "people_staying"], "Int64")
    return table.astype(types | dict.fromkeys(["engine", "error", "folder"], "string"))


def _problems(
    cases: list[StudyCase], rows: list[dict[str, Any]], failures: dict[Path, Failure]
) -> Iterator[tuple[str, Failure]]:
    for case, row in zip(cases, rows, strict=True):
        if row["status"] != DONE:
            not_safe = Failure(row["error"], EvacuationError.exit_code)
            yield case.name, failures.get(case.folder) or not_safe


def _write(study: Study, table: pd.DataFrame, out: Path) -> None:
    by = ["case", *study.axes]
    tables = {"summary.csv": summary(table, [*by, "method"]), "results.csv": table}
    tables["differences.csv"] = differences(table, "method", by)
    for name, own in tables.items():
        with writing(out / name) as partial:
            write_csv(own, partial, every_text=True)
    with writing(out / "results.parquet") as partial:
        table.to_parquet(partial, index=False)
    write_study(study.title, table, list(study.axes), out)
