"""Several methods on one scenario, with the same evacuees and the same replay seed."""

from collections.abc import Sequence
from pathlib import Path

from evacplan.cache import writing
from evacplan.errors import InputError
from evacplan.methods import method_named
from evacplan.report.plots import plot_traffic
from evacplan.report.table import figures
from evacplan.results.folder import require_writable
from evacplan.results.result import Result, write_csv
from evacplan.scenario.schema import Scenario
from evacplan.study.run import run

_TABLE_FILE, _PLOT_FILE = "comparison.csv", "comparison.png"


def compare(
    scenario: Scenario, methods: Sequence[str], out: Path, seed: int, time_limit_s: float | None
) -> list[Result]:
    """Write one run folder a method into `out`, and a table and a plot of them all."""
    if not methods or len(set(methods)) < len(methods):
        raise InputError("--methods: name one or more methods, each once, as in nearest,dynamic.")
    for method in methods:
        method_named(method)
        require_writable(out / method)
    _require_own_files(out)
    results = [run(scenario, m, out / m, seed, time_limit_s=time_limit_s) for m in methods]
    with writing(out / _TABLE_FILE) as partial:
        write_csv(figures(results), partial)
    with writing(out / _PLOT_FILE) as partial:
        plot_traffic(results, partial)
    return results


def _require_own_files(out: Path) -> None:
    table = out / _TABLE_FILE
    if table.is_file() and table.read_bytes().startswith(b"method,engine,seed,"):
        return
    for path in (table, out / _PLOT_FILE):
        if path.exists():
            raise InputError(f"{path} is not from an earlier comparison. Choose another folder.")
