"""The headline, and what it says that the times rest on."""

import numpy as np
import pandas as pd
import pytest

from evacplan.report.headline import grounds, headline
from evacplan.support.wording import in_minutes
from running import undrawn
from towns import place, straight


def run(folder, vehicles, window_s, method="unmanaged"):
    origins, exits = [place("Home", 0, 0, vehicles=vehicles)], [place("Exit", 1000, 0)]
    path = straight().scenario(folder, origins, exits, departures={"duration_s": window_s})
    return undrawn(path, method)


@pytest.mark.parametrize(
    ("seconds", "words"),
    [
        ([2030], "34 min"),
        ([1801, 1860], "31 min"),
        ([2030, 1801], "31 to 34 min"),
        ([3500, 3700], "59 min to 1 h 2 min"),
    ],
)
def test_times_are_rounded_up_to_minutes(seconds, words):
    assert in_minutes(*seconds) == words


def test_on_empty_roads_the_time_to_get_ready_decides(tmp_path):
    # The ninth of ten is ready after 3,200 s, and the drive takes about 107 s, by the driver.
    result = run(tmp_path, 10, 3600)
    ninth, last = np.ceil(np.sort(result.trips["arrive_s"])[-2:] / 60)
    assert (ninth, last) == pytest.approx((56, 62), abs=1)
    assert headline(result) == (
        f"In this simulation, nine in ten are safe after {ninth:.0f} min, and the last after "
        f"1 h {last - 60:.0f} min."
    )
    first, *_ = result.metrics["sensitivity"]
    assert first == {"input": "ready", "clearance90_s": 800, "clearance_s": 900}
    ready, advice, inputs = grounds(result)
    assert "hides any jams" in advice
    assert "within 54 min, which is 97%" in ready
    assert "13 min later if people take a quarter longer" in inputs


def test_behind_a_queue_the_number_of_cars_decides(tmp_path):
    metrics = run(tmp_path, 300, 0, "nearest").metrics
    first, *others = metrics["sensitivity"]
    assert first["input"] == "cars"
    assert first["clearance_s"] == pytest.approx((metrics["clearance_s"] - 107) / 4, rel=0.2)
    assert {each["input"] for each in others} == {"ready", "speed", "ignoring"}


def test_more_cars_never_make_it_quicker(tmp_path):
    # With eleven cars, the tenth to arrive would be the last but one of these nine.
    added = {each["input"]: each for each in run(tmp_path, 9, 3600).metrics["sensitivity"]}
    assert 0 <= added["cars"]["clearance90_s"] < 5


def test_over_seeds_the_figures_are_ranges_and_one_bad_seed_shows(tmp_path):
    result = run(tmp_path, 10, 0)
    seeds = {"clearance90_s": [600, 700, 1], "clearance_s": [800, 1000, 2], "people_not_safe": 0}
    table = pd.DataFrame(seeds | {"method": ["unmanaged", "unmanaged", "joint"]})
    assert headline(result, table) == (
        "In this simulation, over 2 seeds, nine in ten are safe after 10 to 12 min, and the last "
        "after 14 to 17 min."
    )
    table.loc[1, ["clearance_s", "people_not_safe"]] = None, 3
    assert headline(result, table).endswith("0 to 3 of 10 people do not reach safety.")
