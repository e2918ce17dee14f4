"""The pages of figures and the README's blocks, rendered from templates/ and a record."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

_BLOCK = re.compile(r"(<!-- figures: ([\w-]+) -->\n).*?(<!-- end -->)", re.DOTALL)

Entries = Mapping[str, Mapping[str, Any]]
Row = dict[str, Any]
"""The figures of an entry of the record, with its `name`, its `label` and the whole `entry`."""


def benchmarks_page(entries: Entries) -> str:
    return _page("benchmarks.md.jinja", entries)


def validation_page(entries: Entries) -> str:
    return _page("validation.md.jinja", entries)


def _page(template: str, entries: Entries) -> str:
    text = _environment(entries).get_template(template).render(unrecorded=[])
    return re.sub(r"\n{3,}", "\n\n", text).strip() + "\n"


def filled_readme(text: str, entries: Entries) -> str:
    """The text, with each marked block as the macro of that name in readme.md.jinja gives it."""
    macros = _environment(entries).get_template("readme.md.jinja").module

    def block(found: re.Match[str]) -> str:
        content = getattr(macros, found[2].replace("-", "_"))().strip()
        return f"{found[1]}\n{content or 'Not measured with this version.'}\n\n{found[3]}"

    return _BLOCK.sub(block, text)


def _environment(entries: Entries) -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        extensions=["jinja2.ext.do"],
    )
    environment.globals |= {
        "row": partial(_row, entries),
        "rows": partial(_rows, entries),
        "provenance": _provenance,
    }
    environment.filters |= {
        "number": _number,
        "seconds": _seconds,
        "clearance": _clearance,
        "against": _against,
        "clock": _clock,
        "interval": _interval,
    }
    return environment


def _row(entries: Entries, name: str, label: str = "") -> Row | None:
    entry = entries.get(name)
    return entry and {**entry["figures"], "name": name, "label": label, "entry": entry}


def _rows(entries: Entries, group: str, labels: Mapping[str, str] | Iterable[object]) -> list[Row]:
    """The recorded rows among those named "group key", in the order of the keys.

    In a list of keys, each is its own label.
    """
    pairs = labels.items() if isinstance(labels, Mapping) else ((key, key) for key in labels)
    return [row for key, label in pairs if (row := _row(entries, f"{group} {key}", str(label)))]


def _provenance(rows: Iterable[Row]) -> str:
    """A line for each machine and commit, with the commands that measured rows there."""
    runs: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for entry in (row["entry"] for row in rows):
        state = {True: " with uncommitted changes", False: "", None: "†"}[entry["uncommitted"]]
        state += "" if entry.get("alone", True) else ", beside other work"
        machine = f"{entry['processor']}, {entry['cores']} cores, {entry['platform']}"
        python, script, *parts = entry["command"].split()
        runs[f"on {machine}, at commit `{entry['commit']}`{state}"][f"{python} {script}"] += parts
    lines = []
    for where, scripts in runs.items():
        commands = (" ".join(dict.fromkeys([script, *parts])) for script, parts in scripts.items())
        lines.append(f"Measured by `{'` and `'.join(commands)}` {where}.")
    return "\n".join(lines)


def _number(value: float | None, unit: str = "", digits: int = 0) -> str:
    return "" if value is None else f"{value:z,.{digits}f}{unit}"


def _seconds(value: float) -> str:
    """A run time, in a unit and with digits that suit its size."""
    return _number(1000 * value, " ms") if value < 1 else _number(value, " s", int(value < 100))


def _clearance(row: Row) -> str:
    if row["left_behind"]:
        return f"never: {row['left_behind']:,g} left on the road"
    spread = "" if row["clearance_sd_s"] is None else f" ± {row['clearance_sd_s']:,.0f}"
    return f"{row['clearance_s']:,.0f}{spread} s"


def _interval(row: Row, key: str, unit: str = "", digits: int = 0) -> str:
    """A mean with its 95% interval, as `interval` of harness.py records them."""
    if row[key] is None:
        return "none"
    return f"{_number(row[key], '', digits)} ± {_number(row[f'{key} ±'], unit, digits)}"


def _clock(time_s: float | None) -> str:
    return "never" if time_s is None else "{:02}:{:02}".format(*divmod(round(time_s / 60), 60))


def _against(time_s: float, other_s: float) -> str:
    """How one time compares with another, such as "7% longer"."""
    percent = round(100 * (time_s / other_s - 1))
    return f"{abs(percent)}% {'longer' if percent > 0 else 'shorter'}" if percent else "the same"
