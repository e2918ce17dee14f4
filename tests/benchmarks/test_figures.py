"""No published figure outlives the code that gave it."""

import importlib

import pytest

from running import ROOT

BENCHMARKS = ROOT / "benchmarks"


@pytest.fixture
def figures(monkeypatch):
    monkeypatch.syspath_prepend(BENCHMARKS)
    return importlib.import_module("figures")


def test_the_tables_in_the_docs_are_those_of_the_record(figures):
    pages = {page.name: page.read_text(encoding="utf-8") for page in figures.PAGES}
    for name, text in pages.items():
        remedy = f"{name} differs from the record: run python benchmarks/figures.py"
        assert text == figures.filled(text, figures.load()), remedy
    for table in figures.TABLES:
        assert any(f"<!-- figures: {table} -->" in text for text in pages.values()), table


def test_the_record_is_of_todays_code(figures):
    commands = sorted({entry["command"] for entry in figures.outdated(figures.load()).values()})
    assert not commands, (
        f"The code behind published figures has changed. Run {'; '.join(commands)}. Or withdraw "
        "them: python benchmarks/figures.py --drop-outdated"
    )


def test_a_row_is_published_when_measured_and_outdated_when_roads_are_read_otherwise(
    figures, tmp_path, monkeypatch
):
    page, record = tmp_path / "page.md", tmp_path / "figures.json"
    page.write_text("Before\n<!-- figures: city-brief -->\n| `fixed` | 1 s |\n<!-- end -->\nAfter")
    record.write_text("{}")
    monkeypatch.setattr(figures, "PAGES", [page])
    monkeypatch.setattr(figures, "RECORD", record)
    monkeypatch.setattr("sys.argv", ["benchmarks/city.py"])
    row = {"clearance_s": 9000.4, "clearance_sd_s": float("nan"), "left_behind": 0}
    row |= {"teleports": 7, "mean_s": 1200, "wall_s": 400}
    figures.record("luxembourg-60k joint", "joint", (), lambda: row)
    assert "| `joint` | 9,000 s | 7 | 1,200 s | 400 s |\n\n<!-- end -->\nAfter" in page.read_text()
    assert "fixed" not in page.read_text()

    monkeypatch.setattr(figures, "digest", figures.digest.__wrapped__)
    assert not figures.outdated(figures.load())
    two_way = importlib.import_module("fingerprint").sample_map().replace("oneway=yes,", "")
    monkeypatch.setattr("fingerprint.sample_map", lambda: two_way)
    (entry,) = figures.outdated(figures.load()).values()
    assert entry["command"] == "python benchmarks/city.py joint"
