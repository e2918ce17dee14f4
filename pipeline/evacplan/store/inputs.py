"""What a run was made from, kept in its folder so that it can be made again."""

import platform
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import tomli_w

from evacplan.maps.network_cache import SURVEY_FILE, save_survey
from evacplan.model.case import Case
from evacplan.scenario.schema import departures_of
from evacplan.scenario.tables import Table
from evacplan.store.result_files import write_csv, write_json
from evacplan.sumo.plan_files import NET_FILE
from evacplan.support.release import versions

VERSIONS_FILE = "versions.json"
_UNCHANGED_FILE = "unchanged.net.xml.gz"
_FOOTWAYS_FILE = "footways.net.xml.gz"
_HOMES_FILE = "homes.csv"
_HOUSEHOLDS_FILE = "households.csv"


def write_inputs(
    case: Case,
    method: str,
    options: Table,
    origin: Mapping[str, object],
    folder: Path,
    *,
    is_rebuilt: bool,
) -> None:
    """Write the scenario with every default spelled out, all that it reads, and the versions."""
    scenario = case.scenario
    if is_rebuilt:
        shutil.copyfile(case.network.file, folder / _UNCHANGED_FILE)
    if case.network.survey and not scenario.on_foot:
        save_survey(case.network.survey, folder / SURVEY_FILE)
    network = _UNCHANGED_FILE if is_rebuilt else NET_FILE
    resolved: dict[str, Any] = scenario.model_dump(exclude_none=True) | {
        "name": scenario.title,
        "network": {"sumo": network, "max_snap_m": scenario.network.max_snap_m},
        "method": scenario.method | {method: options.model_dump(exclude_none=True)},
    }
    for start, entry in zip(scenario.origins, resolved["origins"], strict=True):
        if scenario.on_foot:
            entry["people"] = entry.pop("vehicles")
        if start.departures:
            entry["departures"] = departures_of(scenario, start).model_dump(exclude_none=True)
    entries = resolved["collection_points"] + resolved["facilities"]
    for point, entry in zip(scenario.pickups, entries, strict=True):
        if point.departures:
            entry["departures"] = departures_of(scenario, point).model_dump(exclude_none=True)
    if scenario.has_safe_area:
        resolved["shelters"].pop()
    if case.pedestrians:
        shutil.copyfile(case.pedestrians.case.network.file, folder / _FOOTWAYS_FILE)
        resolved["network"]["footways"] = _FOOTWAYS_FILE
    # The widths, the slopes and the corrections are in the network by now.
    resolved["walking"].pop("elevation", None)
    del resolved["roads"]
    del resolved["walking"]["widths_m"]
    if not (scenario.on_foot or case.pedestrians):
        del resolved["walking"]
    if homes := scenario.demand.homes:
        pd.DataFrame(homes, columns=["lon", "lat", "weight"]).to_csv(
            folder / _HOMES_FILE, index=False
        )
        resolved["demand"]["homes"] = {"file": _HOMES_FILE, "decimal": "."}
    if rows := scenario.households and scenario.households.rows:
        table = pd.DataFrame(dict(row) | {"ages": " ".join(map(str, row.ages))} for row in rows)
        write_csv(table.dropna(axis=1, how="all"), folder / _HOUSEHOLDS_FILE)
        resolved["households"] |= {"file": _HOUSEHOLDS_FILE, "decimal": "."}
    (folder / "scenario.toml").write_text(tomli_w.dumps(resolved), encoding="utf-8", newline="\n")
    write_json(
        {**versions(), "python": platform.python_version(), **origin}, folder / VERSIONS_FILE
    )
