"""The table in docs/methods.md: each method honours a feature, or says by name that it does not."""

import re
import xml.etree.ElementTree as ET

import pytest

import evacplan
from evacplan.methods import NAMES
from running import ROOT, undrawn
from towns import BRIEF, FEW, ON_FOOT, Town, corners, corridor, lonlat, place, straight

PAGE = (ROOT / "docs" / "methods.md").read_text("utf-8")
OPTIONS = {
    "fixed": BRIEF | {"max_iterations": 1},
    "dynamic": BRIEF | {"max_iterations": 1},
    "joint": {"max_rounds": 1, "iterations": 4},
    "contraflow": {"drafts": 1},
    "multimodal": FEW,
}


def table():
    """By method and feature."""
    lines = [line for line in PAGE.partition("## What each honours")[2].splitlines() if "|" in line]
    (_, *methods), _, *rows = ([c.strip(" `") for c in line.split("|")[1:-1]] for line in lines)
    features = [re.match(r"\[(.*?)\]", row[0])[1] for row in rows]
    return {
        method: dict(zip(features, [row[k] for row in rows], strict=True))
        for k, method in enumerate(methods, 1)
    }


def replayed(path, method, **overrides):
    return undrawn(evacplan.load_scenario(path, overrides=overrides), method, path.parent / "run")


def star(folder):
    """Six arms from Home. Each but the longest two is ruled out by a feature, or too small."""
    town, arms = Town(), {"Closed": (200, 0), "Flooded": (0, 250), "Small": (-300, 0)}
    arms |= {"Plain": (0, -400), "Care": (500, 500), "Far": (-900, -900)}
    for name, (x, y) in arms.items():
        town.road((0, 0), (x / 2, y / 2), (x, y), name=name)
    shelters = [
        place(name, *end, special_needs=name != "Plain" and name != "Small")
        | ({"capacity_vehicles": 5} if name == "Small" else {})
        for name, end in arms.items()
    ]
    return town.scenario(
        folder,
        [place("Home", 0, 0, vehicles=16)],
        shelters,
        departures={"duration_s": 60},
        households={"special_needs_share": 0.2},
        allocation={"max_open_shelters": 2},
        closures=[{"street": "Closed"}],
        hazard=[{"polygon": corners(-40, 80, 40, 160), "from_s": 1}],
        background={"vehicles_per_hour": 300, "duration_s": 400},
        drivers={"speed_factor": 0.5, "ignoring_share": 0.25},
        orders={"simple": True},
        risk=[lonlat(0, 0) | {"radius_m": 100}],
        method=OPTIONS,
    )


def for_cars(folder, method):
    result = replayed(star(folder), method)
    metrics, trips, sent = result.metrics, result.trips, result.trips["shelter"]
    names = {car.get("id") for car in ET.parse(folder / "run" / "plan.rou.xml").iter("vehicle")}
    speed_mps = trips["distance_m"] / (trips["arrive_s"] - trips["depart_s"])
    checks = {
        "Capacities": (sent == "Small").sum() <= 5,
        "Open shelters": sent.nunique() <= 2,
        "Special needs": set() < set(sent[trips["vulnerable"]]) <= {"Care", "Far"},
        "Closures": "Closed" not in set(sent) and metrics["cut_off"] == 0,
        "Hazard": "Flooded" not in set(sent) and metrics["overtaken"] == 0,
        "Other traffic": len(names) - 16 == metrics["other_vehicles"] > 20,
        "Weather": speed_mps.max() < 7,
        "Ignoring drivers": trips["ignores_plan"].sum() == 4,
        "Simple orders": result.orders["zone"].is_unique and metrics["free_plan"] is not None,
        "Risk": metrics["risk"]["total"] > 0,
    }
    found = {feature: "yes" if holds else "ignored" for feature, holds in checks.items()}
    if f"{method} does not weigh the risk" in " ".join(metrics["warnings"]):
        return found | {"Risk": "warns"}
    return found | ({} if "risk" in result.details.get("front", {}) else {"Risk": "ignored"})


def unless_refused(check, name):
    try:
        return "yes" if check() else "ignored"
    except evacplan.InputError as error:
        return "refuses" if name in str(error) else f"refuses without naming it: {error}"


@pytest.mark.parametrize("method", NAMES)
def test_the_table_is_true(tmp_path, method):
    def riders():
        stop = {"collection_points": [place("Stop", 300, -5, people=3)], "depot": lonlat(10, -5)}
        tables = stop | {"buses": [{"seats": 4}], "method": OPTIONS}
        path = straight().scenario(tmp_path / "bus", [], [place("Hall", 1000, 0)], **tables)
        return replayed(path, method).metrics["buses"]["not_safe"] == 0

    def walkers():
        trips = replayed(corridor(tmp_path / "walk", 5, [], **ON_FOOT), method).trips
        return set(trips["mode"]) == {"walk"} and trips["arrive_s"].notna().all()

    def sizing():
        town, origins = straight(200), [place("A", 0, 0, vehicles=4)]
        town.road((200, 0), (3000, 0))
        town.road((200, 0), (200, 100))
        shelters = [place("Hall", 200, 100, capacity_people=1), place("Exit", 3000, 0)]
        path = town.scenario(tmp_path / "size", origins, shelters, deadline_s=150)
        sized = replayed(path, method, **{f"method.{method}.size_shelters": True})
        return sized.metrics["sizing"]["places"] == 4

    assert table()[method] == for_cars(tmp_path / "cars", method) | {
        "Bus riders": unless_refused(riders, "collection_points"),
        "On foot": unless_refused(walkers, '"walk"'),
        "Sizing": unless_refused(sizing, "size_shelters"),
    }
