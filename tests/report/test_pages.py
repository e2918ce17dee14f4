"""The pages, in a real Chromium."""

from contextlib import contextmanager

import pytest

import evacplan
from evacplan.support.wording import duration, in_minutes
from evacplan.workflows.study.grid import Study
from evacplan.workflows.study.run import run_study
from running import command
from towns import corners, grid, grid_scenario, mixed, place, straight, write_study

HOSTILE = '</script><img src=x onerror="document.title=1"><a href="x">%{x} &amp;'


@contextmanager
def opened(browser, path, width=1200):
    """Fails if the page raises an error, breaks its content policy or asks for anything."""
    page, noise = browser.new_page(viewport={"width": width, "height": 900}, offline=True), []
    page.on("pageerror", noise.append)
    page.on("console", lambda message: noise.append(message.text))
    page.on("request", lambda request: request.url == path.as_uri() or noise.append(request.url))
    page.goto(path.as_uri())
    page.wait_for_selector("body.drawn")
    yield page
    page.close()
    assert not noise


def until(page, condition):
    """Playwright's own polling needs `eval`, which the page forbids."""
    for _ in range(600):
        if page.evaluate(condition):
            return
        page.wait_for_timeout(50)
    pytest.fail(f"never true: {condition}")


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    town = grid()
    for _, tags in town.ways:
        tags["name"] = HOSTILE
    path = town.scenario(
        folder,
        [
            place(HOSTILE, 200, 200, vehicles=150),
            place("Area", 400, 400, vehicles=50, radius_m=150),
        ],
        [place(HOSTILE, -200, 0, capacity_vehicles=120), place("East", 800, 600)],
        name=HOSTILE,
        method={"joint": {"max_rounds": 1}},
    )
    return evacplan.run(path, out=folder / "run")


@pytest.mark.parametrize(
    ("seconds", "words"),
    [(0, "0 s"), (59.1, "1 min"), (1421, "23 min 41 s"), (3600, "1 h"), (8988, "2 h 30 min")],
)
def test_times_are_rounded_up(seconds, words):
    assert duration(seconds) == words


@pytest.mark.slow
def test_the_report_opens_with_the_answer_and_names_stay_text(browser, run):
    with opened(browser, run.folder / "report.html") as page:
        assert page.inner_text("h1") == HOSTILE
        answer = page.inner_text("#answer")
        assert f"the last after {in_minutes(run.metrics['clearance_s'])}." in answer
        assert f"in under {run.metrics['lower_bound_s'] // 60:.0f} min" in answer
        assert "0 teleports" in answer
        for section in ("#shelters", "#orders"):
            assert HOSTILE in page.locator(section).text_content()
        # In OSM, a semicolon parts a street's names.
        assert HOSTILE.removesuffix(";") in page.locator("#jams").text_content()
        assert HOSTILE in page.locator("#map text").all_text_contents()
        links = page.locator("img, main a[href], svg a").all()
        assert [link.get_attribute("href") for link in links] == ["#where"]
        assert page.title().startswith(HOSTILE)
        assert page.evaluate("arrivals.data[0].y.at(-1)") == 200
        assert page.locator("#zones .textpoint").count() >= run.trips["zone"].nunique()
        assert page.locator("#convergence .point").count() == 5
        assert "OpenStreetMap contributors" in page.inner_text("footer")


@pytest.mark.slow
def test_the_map_pans_zooms_and_follows_the_slider(browser, run):
    def roads_drawn(*colours):
        shapes = page.evaluate("map.layout.shapes")
        return sum(each["path"].count("M") for each in shapes if each["line"]["color"] in colours)

    with opened(browser, run.folder / "report.html") as page:
        for number in (0, 2):
            page.fill("#time", str(number))
            until(page, f"now.textContent.endsWith('to {number + 1} min')")
            rows = run.congestion[run.congestion["from_s"] == 60 * number]
            assert roads_drawn("#56b4e9", "#e69f00", "#7a1442") == len(rows) > 0

        page.locator("#map").hover()
        west, east = page.evaluate("map.layout.xaxis.range")
        page.mouse.down()
        page.mouse.move(700, 500, steps=4)
        page.mouse.up()
        until(page, f"map.layout.xaxis.range[0] < {west - 10}")
        page.click("[data-title='Zoom in']")
        page.select_option("#view", "routes")
        page.wait_for_selector("#clock", state="hidden")
        west_now, east_now = page.evaluate("map.layout.xaxis.range")
        assert east_now - west_now == pytest.approx((east - west) / 2, rel=0.02)
        used = [road for road in run.layers["roads"]["features"] if road["properties"]["vehicles"]]
        assert roads_drawn("#0072B2", "#E69F00") == len(used)


@pytest.mark.slow
def test_the_report_fits_a_phone_and_a_sheet_of_paper(browser, run):
    with opened(browser, run.folder / "report.html", width=360) as page:
        assert page.evaluate("document.documentElement.scrollWidth") == 360
    with opened(browser, run.folder / "report.html") as page:
        page.evaluate("addEventListener('beforeprint', () => { window.paper = map.layout.width })")
        assert 3 <= page.pdf(format="A4").count(b"/Type /Page\n") <= 8
        assert page.evaluate("paper") < 680


@pytest.mark.slow
def test_a_comparison_says_who_is_not_safe_and_can_be_drawn_again(browser, tmp_path):
    path = grid_scenario(tmp_path, hazard=[{"polygon": corners(150, 150, 250, 250), "from_s": 90}])
    assert (
        command("compare", path, "--methods=nearest,joint", "--out=both", cwd=tmp_path).returncode
        == 3
    )
    report = tmp_path / "both" / "report.html"
    lost = min(
        evacplan.load_result(report.parent / m).metrics["people_not_safe"]
        for m in ("nearest", "joint")
    )
    with opened(browser, report) as page:
        assert page.inner_text(".headline").endswith(f" {lost} of 120 people do not reach safety.")
        assert "overtaken by the hazard" in page.inner_text(".cautions")
        assert page.evaluate("arrivals.data.map(trace => trace.name)") == [
            "nearest",
            "joint",
            "Ready",
        ]
        assert page.get_attribute("#methods a >> nth=1", "href") == "joint/report.html"

    pages = {page: page.read_bytes() for page in report.parent.rglob("report.html")}
    for page in pages:
        page.unlink()
    assert command("report", report.parent).returncode == 0
    assert {page: page.read_bytes() for page in pages} == pages
    assert len(pages) == 3


@pytest.mark.slow
def test_a_plan_in_periods_shows_its_forecast_beside_the_replay(browser, tmp_path):
    assert command("demo", "--method=vulnerable", "--out=run", cwd=tmp_path).returncode == 0
    result = evacplan.load_result(tmp_path / "run")
    trips, group = result.trips, result.metrics["groups"]["vulnerable"]
    with opened(browser, tmp_path / "run" / "report.html") as page:
        row = page.inner_text("#groups tbody tr >> nth=1").split("\t")
        assert row[0] == "Vulnerable"
        assert row[-2:] == [duration(group[key]) for key in ("mean_travel_s", "predicted_travel_s")]
        traces = "document.getElementById('{}').data"
        bars = page.evaluate(traces.format("shelter-use"))
        assert sum(sum(bar["y"]) for bar in bars) == trips["people"].sum()
        (heat,) = page.evaluate(traces.format("route-use"))
        assert max(use or 0 for route in heat["z"] for use in route) == 100
        lines = {line["name"]: line["y"] for line in page.evaluate(traces.format("travel-time"))}
        first = trips[~trips["vulnerable"] & (trips["period"] == 1)]
        simulated_s = (first["arrive_s"] - first["planned_s"]).mean()
        assert lines["Other, simulated"][0] == pytest.approx(simulated_s / 60, abs=0.01)
        assert len(lines) == 4


@pytest.mark.slow
def test_the_map_of_check_joins_each_point_to_its_road(browser, tmp_path):
    path = grid().scenario(tmp_path, [place("Farm", 200, -90, vehicles=1)], [place("S", 800, 600)])
    assert command("check", path, "--out=map.html", cwd=tmp_path).returncode == 0
    with opened(browser, tmp_path / "map.html") as page:
        x, y = page.evaluate("map.data.filter(t => t.line?.width === 1.5).map(t => [t.x, t.y])[0]")
        assert (x[1] - x[0], y[1] - y[0]) == pytest.approx((0, 90), abs=2)
        assert "on its road, 90 m away" in page.inner_text("table >> nth=0")


@pytest.mark.slow
def test_the_front_and_the_buses_are_drawn(browser, tmp_path):
    result = evacplan.run(mixed(tmp_path), out=tmp_path / "run")
    with opened(browser, tmp_path / "run" / "report.html") as page:
        # Beside each plan, the chosen one is marked as forecast and as replayed.
        assert page.locator(".scatterlayer .point").count() >= len(result.details["front"]) + 2
        assert "Van <i>" in page.inner_text("main")
        assert page.locator("#tours .js-line").count() >= 2


@pytest.mark.slow
def test_a_study_plots_each_axis_and_names_stay_text(browser, tmp_path):
    town = straight().scenario(tmp_path, [place("A", 0, 0, vehicles=2)], [place("B", 1000, 0)])
    variants = {"sky": {HOSTILE: {}, "late": {"deadline_s": 50}}}
    path = write_study(town, name=HOSTILE, seeds=2, variants=variants)
    table = run_study(Study.read(path), tmp_path / "out", 1, None).table
    with opened(browser, tmp_path / "out" / "report.html") as page:
        assert "all who leave are safe in only 2 of 4 cases" in page.inner_text("#answer")
        assert HOSTILE in page.inner_text("#cases")
        assert page.locator("#chart0 .xtick").all_text_contents() == [HOSTILE, "late"]
        mean = pytest.approx(table["clearance_s"].mean() / 60, abs=0.01)
        assert page.evaluate("chart0.data[0].y") == [mean, None]
        assert page.locator("img").count() == 0
