"""`init --population-file`: the people come from a file of where they live."""

import tomllib

import pytest
import shapely

import evacplan
from running import command
from towns import corners, grid, lonlat

CIRCLE = "{lon},{lat},500".format(**lonlat(300, 300))


def init(folder, rows, *options, heading="Einwohner"):
    town = grid()
    town.road((800, 0), (1200, 0), (2000, 0), highway="primary")
    (folder / "town.osm").write_bytes(town.xml())
    lines = [f"WKT,{heading}", *(f'"{shape.wkt}",{people}' for shape, people in rows)]
    (folder / "people.csv").write_text("\n".join(lines), encoding="utf-8")
    given = ["--map=town.osm", f"--circle={CIRCLE}", "--population-file=people.csv"]
    return command("init", *given, *options, cwd=folder)


def home(x, y):
    return shapely.Point(*lonlat(x, y).values())


def origins(folder):
    return tomllib.loads((folder / "town.toml").read_text("utf-8"))["origins"]


HOMES = [(home(0, 200), 30), (home(600, 400), 12), (home(1900, 0), 500)]


def test_only_those_who_live_in_the_zone_are_counted_and_they_are_no_estimate(tmp_path):
    done = init(tmp_path, HOMES)
    assert "Of its 542 people, 42 live in the zone." in done.stdout
    assert sum(origin["people"] for origin in origins(tmp_path)) == 42
    assert not any("estimated" in origin for origin in origins(tmp_path))
    homes = evacplan.load_scenario(tmp_path / "town.toml").demand.homes
    assert [weight for *_, weight in homes] == [30, 12]


def test_a_block_on_the_edge_of_the_zone_is_shared_out_by_area(tmp_path):
    init(tmp_path, [(shapely.Polygon(corners(300, 250, 1300, 350)), 1000)])
    assert sum(origin["people"] for origin in origins(tmp_path)) == 500


def test_a_stated_population_is_spread_like_that_of_the_file(tmp_path):
    init(tmp_path, HOMES, "--population=84")
    assert sum(origin["people"] for origin in origins(tmp_path)) == 84
    assert all(origin["estimated"] for origin in origins(tmp_path))


@pytest.mark.parametrize("heading", ["P7", "floor_area"])
def test_a_column_that_is_not_known_to_count_people_must_be_named(tmp_path, heading):
    done = init(tmp_path, HOMES, heading=heading)
    assert (done.returncode, '--population-column "..."' in done.stderr) == (2, True)
    assert init(tmp_path, HOMES, f"--population-column={heading}", heading=heading).returncode == 0


def test_a_file_with_nobody_in_the_zone_is_refused_and_nothing_is_written(tmp_path):
    done = init(tmp_path, HOMES[2:])
    assert "it has 500 people, and none of them lives in the zone" in done.stderr
    assert not list(tmp_path.glob("*.toml"))


def test_swapped_columns_are_named_as_the_cause(tmp_path):
    done = init(tmp_path, [(shapely.Point(HOMES[0][0].y, HOMES[0][0].x), 5)])
    assert "Its lon and lat are swapped." in done.stderr


def test_with_neither_a_number_nor_a_file_both_are_offered(tmp_path):
    done = command("init", "--map=town.osm", f"--circle={CIRCLE}", cwd=tmp_path)
    assert (done.returncode, "--population N, or --population-file" in done.stderr) == (2, True)
