"""The browser app as a user meets it, in Chromium: estimates, panning, and a first briefing."""

import shutil
import subprocess
import sys
import time
import tomllib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
from playwright.sync_api import Page, sync_playwright

from evacplan import load_scenario
from evacplan.maps.source import map_of
from figures import Row, Rows
from fingerprint import ROOT
from harness import EVACPLAN, OUT, run_parts

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
POPULATION = 3000
_VIEW = """async ([[lon, lat], zoom]) => {
  (await import("./map.js")).map.setView([lat, lon], zoom, { animate: false });
}"""
_ON_SCREEN = """async ([lon, lat]) => {
  const { map } = await import("./map.js"), frame = map.getContainer().getBoundingClientRect();
  const { x, y } = map.latLngToContainerPoint([lat, lon]);
  return [frame.x + x, frame.y + y];
}"""
_FIRST_ROUTE = """async () => {
  const { get } = await import("./api.js"), { key } = await get("plans", location.hash.slice(1));
  const { zones, routes } = (await get("results", key, "zonal.json")).orders;
  return routes[zones[0].zone].coordinates;
}"""
_PAN = """async () => {
  const { map } = await import("./map.js"), times = [];
  for (let k = 0; k < 240; k++) {
    times.push(await new Promise(requestAnimationFrame));
    map.panBy([15 * Math.cos(k / 38), 15 * Math.sin(k / 38)], { animate: false });
  }
  return times;
}"""


def scenario_of(town: str) -> Path:
    return ROOT / "sumo_configs" / f"{town}.toml"


@contextmanager
def opened(part: str, town: str | None) -> Iterator[Page]:
    """A new server with empty caches, once it has estimated the town, or else the demo."""
    if not (program := shutil.which("chromium") or shutil.which("google-chrome")):
        sys.exit("This needs Chromium.")
    shutil.rmtree(folder := OUT / "browser" / part, ignore_errors=True)
    folder.mkdir(parents=True)
    if town:
        scenario = load_scenario(shutil.copy(scenario_of(town), folder))
        shutil.copy(map_of(scenario), folder / str(scenario.network.osm))
    command = [*EVACPLAN, "serve", str(folder), "--port=0", "--no-browser"]
    with sync_playwright() as driver, subprocess.Popen(command, stdout=subprocess.PIPE) as server:
        try:
            browser = driver.chromium.launch(executable_path=program, args=QUIET)
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.set_default_timeout(900_000)
            page.goto(server.stdout.readline().decode().strip())
            await_estimate(page)
            yield page
            browser.close()
        finally:
            server.terminate()


def await_estimate(page: Page) -> None:
    page.get_by_role("link", name="GIS layers").wait_for()


def press(page: Page, name: str) -> None:
    page.get_by_role("button", name=name, exact=True).click()


def changes(page: Page) -> Row:
    """The slowest of three changes, each made to the scenario as it was, from click to figure."""
    route = page.evaluate(_FIRST_ROUTE)
    spot = np.mean(route[len(route) // 2 - 1 :][:2], axis=0).tolist()
    page.evaluate(_VIEW, [spot, 17])
    page.get_by_text("Assumptions", exact=True).click()

    def on_route(tool: str) -> None:
        press(page, tool)
        page.mouse.click(*page.evaluate(_ON_SCREEN, spot))

    def lanes() -> None:
        on_route("Correct lanes")
        page.keyboard.type("3\n")

    def smoke() -> None:
        page.get_by_label("Percent of the usual speed").fill("80")
        page.keyboard.press("Enter")

    made = {"exit": partial(on_route, "Add an exit"), "lanes": lanes, "speed": smoke}
    times = {name: answer_s(page, change) for name, change in made.items()}
    row = {f"{name}_s": orders_s for name, (_, orders_s) in times.items()}
    return row | {"no_plan_s": max(no_plan_s for no_plan_s, _ in times.values())}


def answer_s(page: Page, change: Callable[[], None]) -> tuple[float, float]:
    """Until the figure with no plan is on the page, and until that with orders is too."""
    change()
    started_s, cell = time.perf_counter(), page.locator("#results tbody tr:first-child td").first
    page.get_by_role("link", name="GIS layers").wait_for(state="detached")
    while cell.inner_text().startswith("…"):
        page.wait_for_timeout(30)
    no_plan_s = time.perf_counter() - started_s
    while page.locator("#progress progress").count():
        page.wait_for_timeout(30)
    both_s = time.perf_counter() - started_s
    if not page.get_by_role("link", name="GIS layers").count():
        sys.exit(f"The change gave no estimate: {page.inner_text('#results')}")
    press(page, "Undo")
    page.locator("#undo:disabled").wait_for()
    await_estimate(page)
    return no_plan_s, both_s


def estimates(town: str) -> Rows:
    with opened(town, town) as page:
        return {f"browser {town}": changes(page)}


def panning() -> Rows:
    """The map is moved by 15 pixels a frame, round a circle, over the middle of the town."""
    rows, origin = {}, load_scenario(scenario_of("newport")).origins[0]
    with opened("newport", "newport") as page:
        for zoom in (13, 15, 17):
            page.evaluate(_VIEW, [[origin.lon, origin.lat], zoom])
            page.wait_for_timeout(1000)
            frame_ms = np.diff(page.evaluate(_PAN))
            rows[f"browser pan {zoom}"] = {
                "per_s": 1000 / frame_ms.mean(),
                "slow_ms": np.percentile(frame_ms, 95),
                "longest_ms": frame_ms.max(),
            }
    return rows


def briefing() -> Rows:
    """From the extract, with the zone of the benchmark scenario and all else as proposed."""
    path = scenario_of("roxborough")
    corners = tomllib.loads(path.read_text("utf-8"))["origins"][0]["polygon"]
    with opened("briefing", None) as page:
        started_s = time.perf_counter()
        press(page, "New plan for your town")
        page.set_input_files("#map-file", map_of(load_scenario(path)))
        page.get_by_text("Click each corner").wait_for()
        page.evaluate(_VIEW, [np.mean(corners, axis=0).tolist(), 13])
        for corner in corners:
            page.mouse.click(*page.evaluate(_ON_SCREEN, corner))
        page.get_by_label("How many are in the zone?").fill(str(POPULATION))
        press(page, "Make the plan")
        page.locator("#start").wait_for(state="hidden")
        await_estimate(page)
        row = {"estimate_s": time.perf_counter() - started_s}
        press(page, "Confirm in SUMO, and write the briefing")
        page.get_by_role("link", name="Open the briefing").wait_for()
        row["briefing_s"] = time.perf_counter() - started_s
        return {"browser drawn": row | changes(page)}


if __name__ == "__main__":
    probes = ["roads", "unmanaged queue", "zonal queue"]
    run_parts(
        {
            **{
                town: ([*probes, f"{town}.toml"], partial(estimates, town))
                for town in ("krems", "roxborough", "paradise")
            },
            "newport": (["newport.toml"], panning),
            "briefing": ([*probes, "roxborough.toml", "zonal micro"], briefing),
        }
    )
