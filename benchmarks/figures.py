"""The record of published figures, and the tables in the docs that are written from it.

Run it to write the tables again. With --drop-outdated it first forgets every row that today's code
may no longer give.
"""

import json
import math
import platform
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from fingerprint import ROOT, digest

RECORD = ROOT / "benchmarks" / "figures.json"
PAGES = (ROOT / "README.md", ROOT / "docs" / "benchmarks.md")
_BLOCK = re.compile(r"(<!-- figures: ([\w-]+) -->\n).*?(<!-- end -->)", re.DOTALL)

Row = Mapping[str, Any]
Record = dict[str, dict[str, Any]]
"""By "scenario method": its `figures`, `command`, `fingerprint`, `platform` and `processor`."""


def load() -> Record:
    return json.loads(RECORD.read_text(encoding="utf-8"))


def record(name: str, part: str, probes: Iterable[str], measure: Callable[[], Row]) -> Row:
    """Measure a row, keep it, and write the tables. The running script repeats it, given `part`."""
    # First, so that the inner loops are compiled before anything is timed.
    fingerprint = {probe: digest(probe) for probe in ("roads", *probes)}
    figures = measure()
    entry = {
        "command": f"python benchmarks/{Path(sys.argv[0]).name} {part}",
        "figures": {
            k: round(float(v), 2) if math.isfinite(v) else None for k, v in figures.items()
        },
        "fingerprint": fingerprint,
        "platform": this_platform(),
        "processor": _processor(),
    }
    save(load() | {name: entry})
    return figures


def save(entries: Record) -> None:
    RECORD.write_text(json.dumps(entries, indent=1, sort_keys=True) + "\n", encoding="utf-8")
    for page in PAGES:
        page.write_text(filled(page.read_text(encoding="utf-8"), entries), encoding="utf-8")


def outdated(entries: Record) -> Record:
    """Those whose fingerprint is not that of today's code.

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


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    found = info.exists() and re.search(r"model name\s*: (.+)", info.read_text(encoding="utf-8"))
    return found[1] if found else platform.processor()


def _number(key: str, unit: str = "", digits: int = 0) -> Callable[[Row], str]:
    return lambda row: "" if row.get(key) is None else f"{row[key]:,.{digits}f}{unit}"


def _clearance(row: Row) -> str:
    if row["left_behind"]:
        return f"never: {row['left_behind']:,g} left on the road"
    spread = "" if row["clearance_sd_s"] is None else f" ± {row['clearance_sd_s']:,.0f}"
    return f"{row['clearance_s']:,.0f}{spread} s"


class Table(NamedTuple):
    heading: str
    rows: dict[str, str]
    """The label of each entry that is shown, if it is recorded."""
    columns: dict[str, Callable[[Row], str]]


_BRIEF = {
    "clearance time": _clearance,
    "teleports": lambda row: f"{row['teleports']:,g}",
    "mean evacuation time": _number("mean_s", " s"),
    "run time": _number("wall_s", " s"),
}
_FULL = _BRIEF | {
    "90% arrived": _number("clearance90_s", " s"),
    "lower bound": _number("lower_bound_s", " s"),
    "memory": _number("peak_mb", " MB"),
}
_LUXEMBOURG = {
    "luxembourg nearest": "`nearest`: no plan",
    "luxembourg duaiterate-micro": "SUMO's duaIterate, with the shelters of `fixed`",
    "luxembourg duaiterate-meso": "The same, iterating in meso",
    "luxembourg fixed": "`fixed`: shelters assigned in advance",
    "luxembourg dynamic": "`dynamic`: reassigned every five minutes",
    "luxembourg joint": "`joint`, the default: shelter, route and time chosen together",
}
_CITY = {f"luxembourg-60k {method}": f"`{method}`" for method in ("fixed", "dynamic", "joint")}
_TOWNS = {
    f"{town} {method}": f"{town.title()}, `{method}`"
    for town in ("krems", "monaco", "newport")
    for method in ("dynamic", "joint")
}
TABLES = {
    "luxembourg-brief": Table("method", _LUXEMBOURG, _BRIEF),
    "luxembourg": Table("method", _LUXEMBOURG, _FULL),
    "city-brief": Table("method", _CITY, _BRIEF),
    "city": Table("method", _CITY, _FULL),
    "towns": Table("town and method", _TOWNS, _FULL),
    "routers": Table(
        "town",
        {f"{town} routers": town.title() for town in ("krems", "newport", "roxborough")},
        {
            "pairs": _number("pairs"),
            "same answer on reach": _number("same_reach_percent", "%", 1),
            "our routes": _number("routes"),
            "OSRM can drive": _number("drivable_percent", "%", 1),
        },
    ),
}


def filled(page: str, entries: Record) -> str:
    """The page, with each marked table as the record has it."""
    return _BLOCK.sub(lambda m: f"{m[1]}\n{_markdown(m[2], entries)}\n\n{m[3]}", page)


def _markdown(name: str, entries: Record) -> str:
    if name == "machines":
        machines = sorted({f"{own['processor']} ({own['platform']})" for own in entries.values()})
        return f"Measured on: {'; '.join(machines) or 'nothing yet'}."
    table = TABLES[name]
    rows = [
        [label, *(cell(entries[key]["figures"]) for cell in table.columns.values())]
        for key, label in table.rows.items()
        if key in entries
    ]
    if not rows:
        return "Not measured with this version."
    head, *body = (f"| {' | '.join(row)} |" for row in ([table.heading, *table.columns], *rows))
    return "\n".join([head, "|" + "---|" * len(rows[0]), *body])


if __name__ == "__main__":
    if sys.argv[1:] not in ([], ["--drop-outdated"]):
        sys.exit(__doc__)
    recorded = load()
    for name, entry in outdated(recorded).items() if sys.argv[1:] else ():
        print(f"Dropped {name}. To measure it again: {entry['command']}")
        del recorded[name]
    save(recorded)
