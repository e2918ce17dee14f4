"""Several methods on one scenario, with the same evacuees and the same replay seed."""

from collections.abc import Sequence
from pathlib import Path

from evacplan.disk import writing
from evacplan.errors import EvacuationError, InputError
from evacplan.methods import name_for
from evacplan.report.draw import draw
from evacplan.report.html import write_report
from evacplan.report.pages import REPORT_FILE
from evacplan.report.plots import plot_traffic
from evacplan.report.table import figures
from evacplan.results.folder import require_writable
from evacplan.results.inputs import VERSIONS_FILE
from evacplan.results.result import Result, load_result, read_json, write_csv
from evacplan.scenario.schema import Scenario
from evacplan.study.run import run

_TABLE_FILE, _PLOT_FILE = "comparison.csv", "comparison.png"


def compare(
    scenario: Scenario, methods: Sequence[str], out: Path, seed: int, time_limit_s: float | None
) -> tuple[list[Result], list[str]]:
    """Write one run folder a method into `out`, and a table, a plot and a report of all.

    Returns the results, and why any method found no plan. That stops none of the others.
    """
    if not methods or len(set(methods)) < len(methods):
        raise InputError("--methods: name one or more methods, each once, as in nearest,dynamic.")
    for method in methods:
        name_for(scenario, method)
        require_writable(out / method)
    _require_own_files(out)
    results, failures = [], {}
    for method in methods:
        try:
            results.append(run(scenario, method, out / method, seed, time_limit_s=time_limit_s))
        except EvacuationError as error:
            failures[method] = error
    if not results:
        raise failures[methods[0]]
    with writing(out / _TABLE_FILE) as partial:
        write_csv(figures(results), partial)
    _draw_comparison(results, out)
    return results, [f"{method} found no plan: {error}" for method, error in failures.items()]


def redraw(folder: Path) -> Path:
    """Draw the report of a run or a comparison again, and return its path."""
    if not _is_comparison(folder):
        draw(load_result(folder), folder)
        return folder / REPORT_FILE
    methods = [line.split(",")[0] for line in (folder / _TABLE_FILE).read_text("utf-8").split()[1:]]
    results = [load_result(folder / method) for method in methods]
    for method, result in zip(methods, results, strict=True):
        draw(result, folder / method)
    _draw_comparison(results, folder)
    return folder / REPORT_FILE


def _draw_comparison(results: list[Result], out: Path) -> None:
    with writing(out / _PLOT_FILE) as partial:
        plot_traffic(results, partial)
    versions = read_json(out / results[0].metrics["method"] / VERSIONS_FILE)
    write_report(results, versions, out / REPORT_FILE, is_comparison=True)


def _is_comparison(folder: Path) -> bool:
    table = folder / _TABLE_FILE
    return table.is_file() and table.read_bytes().startswith(b"method,engine,seed,")


def _require_own_files(out: Path) -> None:
    for path in (out / name for name in (_TABLE_FILE, _PLOT_FILE, REPORT_FILE)):
        if path.exists() and not _is_comparison(out):
            raise InputError(f"{path} is not from an earlier comparison. Choose another folder.")
