"""The record of measured figures, and the pages that are written from it.

Run it to write the pages again. With --drop-outdated it first forgets every row that today's code
may no longer give. See docs/development/benchmarks.md.
"""

import json
import math
import os
import platform
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import psutil

from fingerprint import ROOT, digest
from page import benchmarks_page, filled_readme, validation_page

RECORD = ROOT / "benchmarks" / "figures.json"
PAGE = ROOT / "docs" / "benchmarks.md"
VALIDATION = ROOT / "docs" / "validation.md"
README = ROOT / "README.md"
_IDLE_CORES = 0.25
"""Other work that takes less than this on average leaves the run times as they are."""

Row = Mapping[str, float | None]
Rows = dict[str, Row]
"""By the name under which the templates look for each, such as "luxembourg joint"."""
Record = dict[str, dict[str, Any]]
"""By the same names: each row's `figures`, its `fingerprint`, and how it was measured."""


def load() -> Record:
    return json.loads(RECORD.read_text(encoding="utf-8"))


def record(part: str, probes: Iterable[str], measure: Callable[[], Rows]) -> Rows:
    """Measure rows, keep them, and write the pages. The running script repeats it, given `part`.

    An interrupted measurement keeps no row, so that none is a mean of the easy instances alone.
    """
    source = {
        "command": f"python benchmarks/{Path(sys.argv[0]).name} {part}".strip(),
        **_revision(),
        "platform": this_platform(),
        "processor": _processor(),
        "cores": _cores(),
        # Before measuring, so that the inner loops are compiled before anything is timed.
        "fingerprint": {probe: digest(probe) for probe in probes},
    }
    started_s, others_s = time.perf_counter(), _others_cpu_s()
    rows = {
        name: {key: _stored(value) for key, value in row.items()} for name, row in measure().items()
    }
    took_s = max(time.perf_counter() - started_s, 1)
    source["alone"] = _others_cpu_s() - others_s < _IDLE_CORES * took_s
    save(load() | {name: source | {"figures": row} for name, row in rows.items()})
    return rows


def save(entries: Record) -> None:
    RECORD.write_text(json.dumps(entries, indent=1, sort_keys=True) + "\n", encoding="utf-8")
    for path, text in pages(entries).items():
        path.write_text(text, encoding="utf-8")


def pages(entries: Record) -> dict[Path, str]:
    """The text that each page should have."""
    readme = README.read_text(encoding="utf-8")
    return {
        PAGE: benchmarks_page(entries),
        VALIDATION: validation_page(entries),
        README: filled_readme(readme, entries),
    }


def outdated(entries: Record) -> Record:
    """The rows whose fingerprint is not that of today's code.

    SUMO's results differ between platforms, so rows from another cannot be checked here.
    """
    return {
        name: entry
        for name, entry in entries.items()
        if entry["platform"] == this_platform()
        and any(digest(probe) != then for probe, then in entry["fingerprint"].items())
    }


def this_platform() -> str:
    return f"{platform.system()} {platform.machine()}"


def _stored(value: float | None) -> float | None:
    return float(f"{value:.7g}") if value is not None and math.isfinite(value) else None


def _others_cpu_s() -> float:
    """The processor time that the machine has spent on anything but this script and its runs."""
    machine = psutil.cpu_times()
    return machine.user + machine.system + getattr(machine, "nice", 0) - sum(os.times()[:4])


def _revision() -> dict[str, str | bool]:
    """The commit, and whether the tree differs from it in more than what a benchmark writes."""
    own = (RECORD, PAGE, VALIDATION, README)
    written = (f":!{path.relative_to(ROOT).as_posix()}" for path in own)
    return {
        "commit": _git("rev-parse", "--short", "HEAD"),
        "uncommitted": bool(_git("status", "--porcelain", "--", ".", *written)),
    }


def _git(*arguments: str) -> str:
    done = subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"A figure needs its commit, so measure in a git clone. {done.stderr.strip()}")
    return done.stdout.strip()


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    found = info.exists() and re.search(r"model name\s*: (.+)", info.read_text(encoding="utf-8"))
    return found[1] if found else platform.processor()


def _cores() -> int | None:
    """The cores that this process may use, which in a container may be few of the machine's."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()


if __name__ == "__main__":
    if sys.argv[1:] not in ([], ["--drop-outdated"]):
        sys.exit(__doc__)
    recorded = load()
    for name, entry in outdated(recorded).items() if sys.argv[1:] else ():
        print(f"Dropped {name}. To measure it again: {entry['command']}")
        del recorded[name]
    save(recorded)
