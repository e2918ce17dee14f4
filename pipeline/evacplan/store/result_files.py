"""A result's files in a run folder of format 1."""

import json
import os
import re
from pathlib import Path
from typing import Any, cast

import pandas as pd

from evacplan.errors import InputError
from evacplan.evaluation.result import (
    CHANGES,
    CONTROLS,
    FORMAT,
    OTHER_ORDERS,
    REVERSED,
    TIMETABLE,
    WALKS,
    ZONES,
    Result,
)
from evacplan.model.metrics import Metrics
from evacplan.scenario.files.sheet import FORMULA_GUARD
from evacplan.store.run_folder import METRICS_FILE, require_run_folder

_TEXT_COLUMNS = (
    "id", "mode", "origin", "shelter", "name", "engine", "zone", "fate",
    "around", "route", "street", "guessed", "road", "household",
    "from_street", "to_street", "roads", "bus", "stop", "open", "best",
    "kind", "instruction", "site", "directions", "streets", "alert", "who", "tried", "depends_on",
    "told", "old_shelter", "part", "destination",
)  # fmt: skip
_TIME_COLUMNS = (
    "ready_s", "depart_s", "arrive_s", "waiting_s", "planned_s", "left_origin_s", "left_zone_s",
    "leave_from_s", "leave_by_s", "last_arrival_s", "walk_ends_s", "leave_s",
    "latest_order_s", "saves_s",
)  # fmt: skip
_TABLES = ("trips", "origins", "shelters", "orders", "jams", "congestion", "iterations", "steps")
_LAYERS = ("roads", "routes", "origins", "shelters", "areas", "not_safe")
# A spreadsheet runs a cell that begins like a formula, unless an apostrophe comes first.
_FORMULA = re.compile(r"^(?='*\s*[=+\-@])")


def save_result(result: Result, folder: Path) -> None:
    """Write a result's tables, layers and metrics."""
    for name in _TABLES:
        write_csv(getattr(result, name), folder / f"{name}.csv")
    for name, table in result.details.items():
        write_csv(table, folder / f"{name}.csv")
    for name, layer in result.layers.items():
        write_json(layer, folder / f"{name}.geojson", indent=None)
    write_json(result.metrics, folder / METRICS_FILE)


def write_csv(table: pd.DataFrame, path: Path, *, every_text: bool = False) -> None:
    """Write a table so that no spreadsheet runs its text as a formula.

    `every_text` is for a table that has other columns of text than those of a run.
    """
    keys = [key for key in table if table[key].dtype.kind == "O"] if every_text else _texts(table)
    text = {key: table[key].map(lambda x: _FORMULA.sub("'", x), na_action="ignore") for key in keys}
    # These go to people with Excel, which takes a file without the mark for a code page.
    is_for_people = path.stem in ("orders", OTHER_ORDERS, CONTROLS, TIMETABLE, CHANGES, WALKS)
    encoding = "utf-8-sig" if is_for_people else "utf-8"
    table.assign(**text).to_csv(
        path, index=False, lineterminator="\n", float_format="%.10g", encoding=encoding
    )


def write_json(document: object, path: Path, indent: int | None = 2) -> None:
    text = json.dumps(document, indent=indent, ensure_ascii=False, allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8", newline="\n")


def load_result(folder: str | os.PathLike[str]) -> Result:
    """Open a run folder."""
    folder = Path(folder)
    metrics = cast(Metrics, require_run_folder(folder))
    if metrics["format"] != FORMAT:
        raise InputError(
            f"{folder}: format {metrics['format']} needs a newer evacplan; this one reads {FORMAT}."
        )
    tables = {name: read_csv(folder / f"{name}.csv") for name in _TABLES}
    names = [
        *_LAYERS,
        *(name for name in (REVERSED, TIMETABLE, WALKS) if name in metrics["details"]),
    ]
    names += [ZONES, CONTROLS] * bool(metrics.get("zonal"))
    layers = {name: read_json(folder / f"{name}.geojson") for name in names}
    details = {name: read_csv(folder / f"{Path(name).name}.csv") for name in metrics["details"]}
    return Result(metrics, details=details, layers=layers, folder=folder, **tables)


def read_json(path: Path) -> Any:
    """Read a file of a run folder. Raises `InputError` if it is missing or damaged."""
    try:
        return json.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError, RecursionError) as error:
        raise InputError(f"{path}: cannot read this part of the run: {error}") from error


def read_csv(path: Path) -> pd.DataFrame:
    # Names such as "007" and "NA" must stay text.
    types: dict[str, object] = dict.fromkeys(_TEXT_COLUMNS, str)
    types |= dict.fromkeys(["capacity_vehicles", "capacity_people", "given_people"], "Int64")
    types |= dict.fromkeys([*_TIME_COLUMNS, "distance_m", "lon", "lat", "speed_mps"], float)
    try:
        table = pd.read_csv(path, dtype=types, keep_default_na=False, na_values=[""])
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot read this part of the run: {error}") from error
    return table.assign(
        **{k: table[k].str.replace(FORMULA_GUARD, "", regex=True) for k in _texts(table)}
    )


def _texts(table: pd.DataFrame) -> list[str]:
    return [key for key in _TEXT_COLUMNS if key in table and table[key].notna().any()]
