"""A planner's file of where people live: census blocks, address points or a raster."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from evacplan.errors import InputError
from evacplan.model.graph import RoadGraph
from evacplan.scenario.files.reader import Reader
from evacplan.scenario.files.sheet import FileSpec
from evacplan.support.arrays import Floats
from evacplan.support.wording import counted
from evacplan.workflows.init.naming import printable


@dataclass(frozen=True)
class Census:
    """The homes in the zone, in the network's metres, and the people of each."""

    xy: Floats
    counts: Floats
    remarks: list[str]

    @property
    def people(self) -> int:
        return max(round(self.counts.sum()), 1)


def read_census(path: Path, column: str | None, graph: RoadGraph, zone: Any) -> Census:
    """Count those who live in the zone. A large block on its edge is shared out by area."""
    spec, doubts = (
        FileSpec(file=str(path), columns={"weight": column} if column else {}),
        list[str](),
    )
    try:
        rows, note = Reader(Path(), doubts).homes(spec, counts=True)
    except InputError as error:
        # The remedy is worded for a scenario, and `init` has an option for it.
        remedy = r'columns = \{ (?:people|weight) = ("[^"]*") \}'
        raise InputError(re.sub(remedy, r"--population-column \1", str(error))) from error
    homes = np.reshape(rows, (-1, 3))
    xy, counts = graph.project(homes[:, :2]), homes[:, 2]
    is_inside = shapely.intersects_xy(zone, *xy.T) & (counts > 0)
    everyone = counted(counts.sum(), "person", "people")
    if not is_inside.any():
        is_swapped = shapely.intersects_xy(zone, *graph.project(homes[:, 1::-1]).T).any()
        hint = " Its lon and lat are swapped." * bool(is_swapped)
        raise InputError(f"{path}: it has {everyone}, and none of them lives in the zone.{hint}")
    share = f"Of its {everyone}, {counts[is_inside].sum():,.0f} live in the zone."
    remarks = [f"{note.replace(' as weight', ' as people')} {share}", *doubts]
    return Census(xy[is_inside], counts[is_inside], list(map(printable, remarks)))
