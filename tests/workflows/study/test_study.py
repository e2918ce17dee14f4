"""Intervals, `compare --seeds`, and studies on local processes."""

import numpy as np
import pandas as pd
import pytest
import tomli_w
from scipy import stats

import evacplan
from evacplan import InputError
from evacplan.evaluation.intervals import AVERAGED, Interval, differences, summary
from evacplan.report.seeds import mean_rows, verdicts
from evacplan.workflows.compare import compare, redraw
from evacplan.workflows.study.grid import Study
from evacplan.workflows.study.run import check_study, run_study
from running import command
from towns import place, river, straight, write_study


def runs(**clearance_s):
    rows = [
        dict.fromkeys(AVERAGED, 0) | {"method": name, "seed": seed, "clearance_s": time_s}
        for name, own in clearance_s.items()
        for seed, time_s in enumerate(own)
    ]
    return pd.DataFrame(rows)


def test_an_interval_worked_out_by_hand():
    # The standard error is 10 / sqrt(3), and t is 4.303 at two degrees of freedom.
    found = Interval.of(np.array([100.0, 110, 120]))
    assert (found.low, found.mean, found.high) == pytest.approx((85.16, 110, 134.84), abs=0.01)
    assert np.isnan(Interval.of(np.array([5.0])).low)


@pytest.mark.parametrize("seed", range(8))
def test_differences_agree_with_the_paired_t_test_whatever_the_order_of_rows(seed):
    rng = np.random.default_rng(seed)
    luck = rng.normal(1000, 200, 6)
    a, b = luck + rng.normal(0, 10, 6), luck + rng.normal(12, 10, 6)
    table = runs(a=a, b=b)
    row = differences(pd.concat([table[:6], table[6:][::-1]]), "method").iloc[0]
    test = stats.ttest_rel(b, a)
    assert (row.low, row.high) == pytest.approx(tuple(test.confidence_interval()), abs=0.01)
    assert row.distinct == (test.pvalue < 0.05)


def test_it_says_when_two_cannot_be_told_apart():
    table = runs(a=[100, 200, 300], b=[90, 189, 291], c=[90, 215, 300])
    clear, unclear, _ = verdicts(table, "method")
    assert clear.startswith("b against a: its clearance time is 10 ± 2 s shorter")
    assert unclear.startswith("c against a: in clearance time they cannot be told apart (+2 ± 31")


def test_a_seed_that_leaves_someone_behind_is_never_averaged_away():
    table = runs(a=[100, 200, 300], b=[10, None, 30])
    assert summary(table, ["method"]).query("figure == 'clearance_s'")["mean"].count() == 1
    assert mean_rows(table, ["method"])[2][1] == "none in 1 of 3"
    assert "b has no clearance time under 1 of 3 seeds" in next(verdicts(table, "method"))


def test_compare_runs_each_method_on_the_same_seeds(tmp_path):
    path, out = river(tmp_path, vehicles=8, departures={"duration_s": 40}), tmp_path / "c"
    methods = ["nearest", "nash"]
    done = command("compare", path, "--methods=nearest,nash", "--seeds=2", "--seed=4", "--out", out)
    assert done.returncode == 0, done.stderr
    table = pd.read_csv(out / "comparison.csv").set_index(["method", "seed"])["clearance_s"]
    assert table["nash", 4] == evacplan.load_result(out / "nash").metrics["clearance_s"]
    assert table["nearest", 5] == evacplan.run(path, "nearest", seed=5).metrics["clearance_s"]
    assert pd.read_csv(out / "summary.csv")["mean"][0] == table["nearest"].mean()
    page = (out / "report.html").read_text("utf-8")
    for text in (done.stdout, page):
        assert "nash against nearest: in clearance time they cannot be told apart" in text

    written = (out / "seed-5" / "nash" / "trips.csv").stat().st_mtime_ns
    compare(evacplan.load_scenario(path), methods, out, range(4, 6), None, resume=True)
    assert (out / "seed-5" / "nash" / "trips.csv").stat().st_mtime_ns == written
    again = redraw(out).read_text("utf-8")
    assert again.partition("</main>")[0] == page.partition("</main>")[0]


@pytest.fixture
def town(tmp_path):
    shelters = [place("B", 1000, 0, capacity_vehicles=12)]
    return straight().scenario(tmp_path, [place("A", 0, 0, vehicles=4)], shelters)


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
