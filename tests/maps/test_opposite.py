"""Which carriageway runs the other way beside a road."""

import pytest

from evacplan.maps.opposite import Opposites
from towns import case_of, divided, place, straight

QUICK = {"drafts": 1}


def corridor(folder, vehicles=150, town=None, tables=None, **options):
    """Everyone is ready at once, at one end of 600 m of road."""
    origins, shelters = [place("Home", 0, 0, vehicles=vehicles)], [place("Hall", 600, 0)]
    method = {"method": {"contraflow": QUICK | options}}
    return (town or straight(600)).scenario(folder, origins, shelters, **method | (tables or {}))


@pytest.mark.parametrize(
    ("town", "lefthand", "spare"),
    [
        (divided(), False, 1),
        (divided(lefthand=True), True, 1),
        (divided(lefthand=True), False, 0),
        (divided(name="Back Street"), False, 0),
        (divided(apart_m=80), False, 0),
    ],
)
def test_carriageways_are_paired_by_name_side_and_distance(tmp_path, town, lefthand, spare):
    case = case_of(corridor(tmp_path, town=town), **{"network.lefthand": lefthand})
    assert Opposites(case.network).spare_lanes(case.graph.edge_number["1"], kept=1) == spare
