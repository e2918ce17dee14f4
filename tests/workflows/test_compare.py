"""`compare` over several seeds."""

import pandas as pd
import pytest

import evacplan
from evacplan.workflows.compare import compare, redraw
from running import command
from towns import river


@pytest.mark.slow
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
