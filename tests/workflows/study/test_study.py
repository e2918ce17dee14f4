"""Studies on local processes: their cases, failures and resumption."""

import pandas as pd
import pytest
import tomli_w

import evacplan
from evacplan import InputError
from evacplan.workflows.study.grid import Study
from evacplan.workflows.study.run import check_study, run_study
from running import command
from towns import place, straight, write_study


@pytest.fixture
def town(tmp_path):
    shelters = [place("B", 1000, 0, capacity_vehicles=12)]
    return straight().scenario(tmp_path, [place("A", 0, 0, vehicles=4)], shelters)


@pytest.mark.slow
def test_a_study_records_each_case_and_one_that_fails_stops_no_other(town, tmp_path):
    weather = {"=dry": {}, "<b>snow": {"drivers": {"speed_factor": 0.5}}}
    path = write_study(
        town, seeds=2, grid={"demand.scale": [1, 3, 4, -1]}, variants={"sky": weather}
    )
    done, out = command("study", path, cwd=tmp_path), tmp_path / "runs" / "study"
    assert done.returncode == 2
    assert "8 of 16 cases went wrong" in done.stderr
    table = pd.read_parquet(out / "results.parquet")
    assert table["status"].tolist() == ["done"] * 8 + ["no plan"] * 4 + ["bad input"] * 4
    assert table["vehicles"][:8].tolist() == [4] * 4 + [12] * 4
    assert "4 too few" in table["error"][8]
    assert "demand.scale" in table["error"][12]
    dry, snow = table["clearance_s"][:8].groupby(table["sky"], sort=False).mean()
    assert snow / dry == pytest.approx(2, rel=0.2)
    text = pd.read_csv(out / "results.csv")
    assert text["sky"][0] == "'=dry"
    pd.testing.assert_series_equal(text["clearance_s"], table["clearance_s"])

    overrides = {"origins.A.vehicles": 12, "drivers.speed_factor": 0.5}
    alone = evacplan.run(evacplan.load_scenario(town, overrides=overrides), "nearest", seed=2)
    pd.testing.assert_frame_equal(evacplan.load_result(out / table["folder"][7]).trips, alone.trips)
    assert "<b>snow" not in (out / "report.html").read_text("utf-8")


@pytest.mark.slow
def test_a_study_runs_only_the_cases_that_are_new_changed_or_damaged(town, tmp_path):
    def times(**grid):
        study = Study.read(write_study(town, grid=grid))
        table = run_study(study, tmp_path / "out", 1, None).table
        files = [tmp_path / "out" / own / "trips.csv" for own in table["folder"]]
        return table, files, [path.stat().st_mtime_ns for path in files]

    _, files, first = times(departures={"duration_s": [0, 60]})
    files[1].unlink()
    _, _, second = times(departures={"duration_s": [30, 0, 60]})
    assert second[1] == first[0]
    town.write_text(town.read_text().replace("vehicles = 4", "vehicles = 5"))
    assert times(departures={"duration_s": [0]})[0]["vehicles"].tolist() == [5]


def test_a_dry_run_lists_and_checks_every_case_and_writes_nothing(town, tmp_path):
    path = write_study(town, seeds=[7, 9], grid={"origins.A.vehicles": [4, 13]})
    done = command("study", path, "--dry-run", cwd=tmp_path)
    assert done.returncode == 3
    lines = [line.split() for line in done.stdout.splitlines() if "nearest" in line]
    assert [" ".join(line) for line in lines[1::2]] == ["4 nearest 9 ok", "13 nearest 9 no plan"]
    assert "1 too few" in done.stderr
    assert not (tmp_path / "runs").exists()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"method": ["nash"]}, 'Did you mean "methods"'),
        ({"methods": ["nashh"]}, 'Did you mean "nash"'),
        ({"seeds": 0}, "seeds: give how many"),
        ({"seeds": [1, 1]}, "only once"),
        ({"grid": {"seed": [1, 2]}}, "give seeds above"),
        ({"grid": {"deadline_s": 5}}, "grid.deadline_s: give a list"),
        ({"grid": {"deadline_s": [5, 5.0]}}, "stands twice"),
        ({"grid": {"departures.duraton_s": [5, 6]}}, 'Did you mean "duration_s"'),
        ({"grid": {"deadline_s": [5]}, "variants": {"x": {"y": {"deadline_s": 6}}}}, "both"),
        ({"variants": {"=x": {"y": {}}}}, "cannot head a column"),
        ({"variants": {"teleports": {"y": {}}}}, "cannot head a column"),
        ({"seeds": 1000, "grid": {"deadline_s": list(range(1, 200))}}, "199,000 cases"),
        ({"scenario": "absent.toml"}, "absent.toml: cannot read"),
        ({"format": 2}, "needs a newer evacplan"),
    ],
)
def test_a_bad_study_is_refused(town, keys, message):
    with pytest.raises(InputError, match=message):
        check_study(Study.read(write_study(town, **keys)))


def test_a_study_leaves_other_folders_alone(town, tmp_path):
    with pytest.raises(InputError, match="left as it is"):
        run_study(Study.read(write_study(town)), tmp_path, 1, None)
    with pytest.raises(InputError, match="is a scenario"):
        Study.read(town)


@pytest.mark.parametrize("name", ["iterations", "lookahead", "interval", "threshold"])
def test_the_papers_studies_are_valid(pytestconfig, name):
    study = Study.read(pytestconfig.rootpath / "studies" / f"{name}.toml")
    options = {
        tomli_w.dumps(evacplan.load_scenario(study.scenario, overrides=own.settings).method)
        for own in study.situations()
    }
    assert len(options) == 3
