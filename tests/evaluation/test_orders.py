"""The table of orders: who goes where, when and by which streets."""

import evacplan
from towns import (
    crossroads,
    place,
)


def test_orders_worked_out_by_hand(tmp_path):
    shelters = [
        place("East", 1000, 0, capacity_vehicles=2),
        place("North", 400, 900, capacity_vehicles=2),
        place("West", -1500, 0),
    ]
    origins = [place("Mill", 0, 0, vehicles=5)]
    result = evacplan.run(
        crossroads(tmp_path, origins, shelters, departures={"duration_s": 400}), "nearest"
    )
    columns = ["zone", "shelter", "route", "vehicles", "leave_from_s", "leave_by_s"]
    assert result.orders[columns].to_numpy().tolist() == [
        ["Mill", "East", "Mill Lane > High Street", 2, 0, 100],
        ["Mill", "North", "Mill Lane > B7", 2, 200, 300],
        ["Mill", "West", "way 4", 1, 400, 400],
    ]
    loads = {
        r["properties"]["street"]: r["properties"]["vehicles"]
        for r in result.layers["roads"]["features"]
    }
    assert loads == {"Mill Lane": 4, "High Street": 2, "B7": 2, "way 4": 1}
