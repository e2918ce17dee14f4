"""From a TOML file to a checked scenario."""

import codecs
import copy
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from evacplan.errors import InputError
from evacplan.scenario.faults import suggest, validate
from evacplan.scenario.people import count_vehicles
from evacplan.scenario.resolve import Resolver
from evacplan.scenario.schema import Scenario, last_ready_s
from evacplan.support.limits import (
    MAX_DEPTH,
    MAX_SCENARIO_BYTES,
    require_shallow,
    require_size,
    too_deep,
)
from evacplan.support.wording import duration, listed

_LONG_AFTER_S = 6 * 3600
_KEY_PART = r"""(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')"""
_DEEP_KEY = re.compile(rf"(?:^|[{{,\[])[ \t]*+(?:{_KEY_PART}[ \t]*+\.[ \t]*+){{{MAX_DEPTH}}}", re.M)
"""Parsing takes the square of a dotted key's length, so such a key is looked for first."""


def read_scenario(path: Path, overrides: Mapping[str, object]) -> Scenario:
    """Read a scenario. Each override is a dotted key, such as `origins.Gare.vehicles`."""
    document = read_toml(path, "scenario")
    # An entry that comes from a file can be set only once the file is read.
    late = {key: value for key, value in overrides.items() if _is_from_file(document, key)}
    for key, value in overrides.items():
        if key not in late:
            _override(document, key, value)
    resolver = Resolver(path, document.get("order_time"))
    resolver.count_times(document)
    resolver.read_lists(document)
    for key, value in late.items():
        _override(document, key, value)
    resolver.count_times(document)
    resolver.read_values(document)
    resolver.read_households(document)
    resolver.warnings += count_vehicles(document, path)
    scenario = validate(Scenario, document, path)
    scenario._path = path.absolute()
    scenario._rows, scenario._notes = resolver.rows, resolver.notes
    scenario._warnings = resolver.warnings + _late_hazard(scenario) + _idle_depots(scenario)
    scenario._may_skip = resolver.may_skip
    return scenario


def _late_hazard(scenario: Scenario) -> list[str]:
    """A warning if the hazard arrives long after everyone is ready.

    A time in the wrong unit, or a time of day, puts the hazard where it troubles nobody.
    """
    first_s, ready_s = min((x.from_s for x in scenario.hazard), default=0), last_ready_s(scenario)
    if first_s <= ready_s + _LONG_AFTER_S:
        return []
    return [
        f"The hazard first arrives {duration(first_s)} after the order, long after the last person "
        f"is ready to leave ({duration(ready_s)}). Check the unit of its times, and order_time if "
        "they are dates or times of day."
    ]


def _idle_depots(scenario: Scenario) -> list[str]:
    names = [depot.name for depot in scenario.all_depots]
    used = {bus.depot or names[0] for bus in scenario.buses}
    idle = [f'"{name}"' for name in names if used and name not in used]
    return (
        [f'No vehicle starts from {listed(idle)}. Buses with no `depot` start from "{names[0]}".']
        if idle
        else []
    )


def _is_from_file(document: dict[str, Any], key: str) -> bool:
    first, *rest = key.split(".")
    entries = document.get(first)
    entries = entries if isinstance(entries, list) else [entries]
    has_file = any(isinstance(entry, dict) and "file" in entry for entry in entries)
    return (
        first not in ("departures", "households")
        and has_file
        and len(rest) > 1
        and rest[0] not in ("columns", "where")
    )


def parse_setting(setting: str) -> tuple[str, object]:
    """Split KEY=VALUE. The value is read as TOML if it can be, and as plain text if not."""
    key, equals, text = setting.partition("=")
    if not equals or not key.strip():
        raise InputError(f'--set "{setting}": write KEY=VALUE, as in departures.duration_s=600.')
    try:
        return key.strip(), _parse(f"value = {text}", f"--set {key:.60}")["value"]
    except tomllib.TOMLDecodeError:
        return key.strip(), text.strip()


def read_toml(path: Path, what: str) -> dict[str, Any]:
    """Read a TOML file of format 1. `what` names it in messages, as "scenario" or "study"."""
    return parse_toml(read_text(path, what), path)


def read_text(path: Path, what: str) -> str:
    """The text of a TOML file."""
    try:
        require_size(path, path.stat().st_size, MAX_SCENARIO_BYTES)
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read the {what}: {error.strerror}.") from None
    utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return data.decode("utf-16" if utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: not UTF-8 text. Save the file as UTF-8.") from None


def parse_toml(text: str, path: Path) -> dict[str, Any]:
    """The document in the text of the file at `path`."""
    try:
        document = _parse(text, path)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}.") from None
    if isinstance(version := document.get("format", 1), int) and version > 1:
        raise InputError(f"{path}: format {version} needs a newer evacplan; this one reads 1.")
    return document


def _parse(text: str, source: Path | str) -> dict[str, Any]:
    if _DEEP_KEY.search(text):
        raise too_deep(source)
    try:
        document = tomllib.loads(text)
    except RecursionError:
        raise too_deep(source) from None
    require_shallow(document, source)
    return document


def _override(document: dict[str, Any], key: str, value: object) -> None:
    *parents, last = key.split(".")
    require_shallow(value, f"Cannot set {key:.60}")
    if len(parents) > MAX_DEPTH:
        raise too_deep(f"Cannot set {key:.60}")
    if len(parents) > 2 and isinstance(document.get(parents[0]), list):
        end = len(parents) - (parents[-1] == "departures")
        parents[1:end] = [".".join(parents[1:end])]  # a name such as "St. Mary"
    table: Any = document
    for part in parents:
        if isinstance(table, list):
            named = {str(entry.get("name")): entry for entry in table if isinstance(entry, dict)}
            if part not in named:
                raise InputError(f'Cannot set {key}: no entry "{part}". {suggest(part, named)}')
            table = named[part]
        elif isinstance(table, dict):
            table = table.setdefault(part, {})
    if not isinstance(table, dict):
        raise InputError(
            f"Cannot set {key}: {'.'.join(parents)} is not a table. "
            "An origin or shelter is set by its name, as in origins.NAME.vehicles."
        )
    table[last] = copy.deepcopy(value)
    if parents[:1] == ["origins"] and last in ("people", "vehicles"):
        table.pop("people" if last == "vehicles" else "vehicles", None)
