"""What the commands print: results on standard output, everything else on standard error."""

import logging
import os
import shlex
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.status import Status
from rich.table import Table
from rich.text import Text

from evacplan.errors import EvacuationError
from evacplan.support.progress import TICK, log
from evacplan.support.wording import counted, judge_of

if TYPE_CHECKING:
    import pandas as pd

    from evacplan.evaluation.result import Result


def _console(*, stderr: bool = False) -> Console:
    """Names are shown as they are, and a log file gets no wrapping."""
    width = None if (sys.stderr if stderr else sys.stdout).isatty() else 1000
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


class _Progress(logging.Handler):
    """One changing line on a terminal; a line for each step elsewhere."""

    def __init__(self, console: Console, status: Status | None) -> None:
        super().__init__(TICK if status else logging.INFO)
        self._console, self._status, self._started_s = console, status, time.monotonic()
        self._warned: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        minutes, seconds = divmod(int(time.monotonic() - self._started_s), 60)
        message = record.getMessage()
        if record.levelno >= logging.WARNING:
            if message not in self._warned:
                self._console.print(f"Warning: {message}", soft_wrap=True)
            self._warned.add(message)
        elif self._status:
            self._status.update(Text(f"[{minutes}:{seconds:02}] {message}"))
        else:
            self._console.print(f"[{minutes}:{seconds:02}] {message}", soft_wrap=True)


@contextmanager
def showing_progress() -> Iterator[None]:
    console, level = _console(stderr=True), log.logger.level
    live = sys.stderr.isatty() and not os.environ.get("CI") and not console.is_dumb_terminal
    with console.status("Starting") if live else nullcontext() as status:
        handler = _Progress(console, status)
        log.logger.addHandler(handler)
        log.logger.setLevel(TICK)
        try:
            yield
        finally:
            log.logger.removeHandler(handler)
            log.logger.setLevel(level)


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for number, title in enumerate(header):
        table.add_column(Text(title), justify="right" if number else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    _console().print(table)


def print_results(
    results: Sequence["Result"],
    folder: Path,
    refusals: Sequence[str] = (),
    over_seeds: "pd.DataFrame | None" = None,
) -> None:
    """Show the figures, then raise `EvacuationError` if a method left anyone behind."""
    from evacplan.report.sections.front import by_bus, choice
    from evacplan.report.sections.lanes import forecast, recommendation
    from evacplan.report.sections.learning import fairness
    from evacplan.report.spread import explanation, mean_rows, verdicts
    from evacplan.report.table import readable_rows
    from evacplan.report.words import NOT_FROM_SUMO, price_of_simplicity, proof, proposal

    first = results[0].metrics
    print(f"{first['scenario']}: one replay in {judge_of(first['engine'])}, seed {first['seed']}")
    print_table(["", *(result.metrics["method"] for result in results)], readable_rows(results))
    if roads := first["bottlenecks"]:
        more = f"; and {len(roads) - 3} more in metrics.json" if len(roads) > 3 else ""
        print(f"The bound is set by the capacity of: {'; '.join(roads[:3])}{more}.")
    elif first["buses"]:
        print("The bound goes by ready times and distances, and ignores the size of the fleet.")
    elif first["mode"] == "walk":
        print("The bound goes by ready times and distances alone, at the quickest walker's pace.")
    else:
        print("The bound is set by ready times and distances, not by the capacity of any road.")
    for metrics in (result.metrics for result in results if result.metrics["model"]):
        model = metrics["model"]
        print(
            f"{metrics['method']}: its own model predicted a clearance time of "
            f"{model['clearance_s']:,.0f} s. {proof(model)}"
        )
    for result in (result for result in results if result.metrics["free_plan"]):
        print(f"{result.metrics['method']}: {price_of_simplicity(result)}")
    for result in (result for result in results if result.metrics["sizing"]):
        table = Path(result.folder or "", "sized_shelters.csv")
        print(f"{result.metrics['method']}: {proposal(result.metrics['sizing'])} See {table}")
    for result in (result for result in results if result.metrics["contraflow"]):
        print("contraflow:", *filter(None, [recommendation(result), forecast(result)]))
        for row in result.details["reversed"][:10].itertuples():
            lanes = counted(row.reversed_lanes, "lane") + ", making it one-way" * (
                not row.inbound_lanes
            )
            print(f"  {row.street}, from {row.from_street} to {row.to_street}: {lanes}")
        if len(result.details["reversed"]) > 10:
            print("  The rest are in reversed.csv.")
    for result in (result for result in results if result.metrics["front"]):
        own = shlex.quote(str(result.folder))
        print("multimodal:", *([by_bus(result)] if result.metrics["buses"] else []), choice(result))
        print(result.metrics["risk"]["meaning"])
        print(f"Another:  evacplan pick {own} fastest  (or safest, fewest-shelters, a number)")
        if result.metrics["buses"]:
            print(f"Print it: {Path(result.folder or '', 'timetables.html')}")
    if price := fairness(results):
        print(price.sentence)
    if over_seeds is not None:
        header, *rows = mean_rows(over_seeds, ["method"])
        print("", explanation(over_seeds["seed"].nunique()), sep="\n")
        print_table(header, rows)
        print(*verdicts(over_seeds, "method"), "", sep="\n")
    if first["engine"] == "queue":
        print(f"Warning: {NOT_FROM_SUMO}", file=sys.stderr)
    print(f"Read it:  {folder / 'report.html'}")
    for result in results:
        print(f"Watch it: evacplan play {shlex.quote(str(result.folder))}", flush=True)
    failures = list(refusals)
    for metrics in (result.metrics for result in results):
        message = f"{metrics['method']}: {metrics['diagnosis']}"
        if metrics["clearance_s"] is None:
            failures.append(message)
        elif metrics["diagnosis"]:
            print(f"Warning: {message}", file=sys.stderr)
    if failures:
        raise EvacuationError("\n".join(failures))
