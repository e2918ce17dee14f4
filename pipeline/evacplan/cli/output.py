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
from evacplan.support.wording import judge_of

if TYPE_CHECKING:
    import pandas as pd

    from evacplan.evaluation.result import Result


def _console(*, stderr: bool = False) -> Console:
    """Return a console that shows names as they are, and does not wrap lines in a log file."""
    width = None if (sys.stderr if stderr else sys.stdout).isatty() else 1000
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


class _Progress(logging.Handler):
    """Shows log messages: as one changing line on a terminal, and line by line elsewhere."""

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
    """Show progress and warnings on standard error while the block runs."""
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


def print_table(rows: Sequence[Sequence[str]]) -> None:
    """Print a table whose first row is its header."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for number, title in enumerate(rows[0]):
        table.add_column(Text(title), justify="right" if number else "left", overflow="fold")
    for row in rows[1:]:
        table.add_row(*map(Text, row))
    _console().print(table)


def print_results(
    results: Sequence["Result"],
    folder: Path,
    refusals: Sequence[str] = (),
    over_seeds: "pd.DataFrame | None" = None,
) -> None:
    """Print the figures of these runs, then raise `EvacuationError` if anyone was left behind.

    `refusals` are further failures to report. `over_seeds` has a row for each method and seed.
    """
    import pandas as pd

    from evacplan.report.estimates import against_the_estimate
    from evacplan.report.headline import grounds, headline
    from evacplan.report.sections import sections_of
    from evacplan.report.seeds import explanation, mean_rows, verdicts
    from evacplan.report.summary import bound_cause, engine_cautions, price_of_simplicity
    from evacplan.report.table import readable_rows

    first = results[0].metrics
    source = "an estimate" if first["engine"] == "queue" else "one replay"
    print(f"{first['scenario']}: {source} in {judge_of(first['engine'])}, seed {first['seed']}")
    print_table([["", *(result.metrics["method"] for result in results)], *readable_rows(results)])
    print(bound_cause(first))
    for result in results:
        if free := result.metrics["free_plan"]:
            price = price_of_simplicity(result.metrics, free, result.unit)
            print(f"{result.metrics['method']}: {price}")
    for section in sections_of(results):
        for line in section.printed():
            print(line)
    if over_seeds is not None:
        print("", explanation(over_seeds["seed"].nunique()), sep="\n")
        print_table(mean_rows(over_seeds, ["method"]))
        print(*verdicts(over_seeds, "method"), "", sep="\n")
    for result in results:
        print(f"{result.metrics['method']}: " * (len(results) > 1) + headline(result, over_seeds))
    for line in [*against_the_estimate(first), *grounds(results[0])] if len(results) == 1 else ():
        print(line)
    if first["engine"] == "queue":
        for caution in engine_cautions(pd.DataFrame([result.metrics for result in results])):
            print(f"Warning: {caution}", file=sys.stderr)
        if first["mode"] != "walk" and len(results) == 1:
            print(f"Check it: evacplan confirm {shlex.quote(str(folder))}")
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
