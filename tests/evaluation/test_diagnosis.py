"""Teleports and jams that never clear are counted, and their streets named."""

import gzip
import re

import pytest

import evacplan
from towns import Town, case_of, place, plain_sumo, write_scenario


def stuck_signal(folder, **simulation):
    """A crossing whose signal shows green to one road for an hour."""
    town = Town()
    town.road(
        (0, 0), (300, 0), (1000, 0), highway="primary", lanes="1", oneway="yes", name="High Street"
    )
    town.road((300, -200), (300, 0), (300, 200), oneway="yes")
    town.signals = {(300, 0)}
    origins = [place("Main", 0, 0, vehicles=10), place("Side", 300, -200, vehicles=3)]
    shelters = [place("B", 1000, 0)]
    path = town.scenario(folder, origins, shelters)
    net = gzip.decompress(case_of(path, **{"network.signals": "static"}).network.file.read_bytes())
    (folder / "n.xml").write_bytes(re.sub(rb'duration="\d+"', b'duration="3600"', net))
    return write_scenario(
        folder, origins, shelters, network={"sumo": "n.xml"}, simulation=simulation
    )


@pytest.mark.parametrize("engine", ["micro", "meso"])
def test_teleports_are_counted_and_located(tmp_path, engine):
    result = evacplan.run(stuck_signal(tmp_path, engine=engine), "nearest", tmp_path / "run")
    assert result.metrics["teleports"] == plain_sumo(tmp_path / "run", tmp_path)[1] > 0
    assert "High Street" in result.metrics["diagnosis"]
    assert "High Street" in (tmp_path / "run" / "report.html").read_text("utf-8")


def test_a_jam_that_outlasts_the_limit_ends_with_a_diagnosis(tmp_path):
    result = evacplan.run(stuck_signal(tmp_path, max_time_s=250), "nearest", tmp_path / "run")
    records, _ = plain_sumo(tmp_path / "run", tmp_path)
    assert result.metrics["clearance_s"] is None
    assert result.metrics["arrived"] == len(records) == result.trips["arrive_s"].count() > 0
    assert len(result.trips) == 13
    assert f"{13 - len(records)} of 13 vehicles had not arrived" in result.metrics["diagnosis"]
    assert "High Street" in result.metrics["diagnosis"]
