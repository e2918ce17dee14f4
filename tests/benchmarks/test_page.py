"""The page says what the record holds, and no more. The rows here are made up."""

import re

import pytest

from page import benchmarks_page

SOURCE = {"command": "python benchmarks/made_up.py", "commit": "abc1234", "uncommitted": False}
SOURCE |= {"processor": "Abacus", "cores": 2, "platform": "Desk"}


def entry(figures, **source):
    return SOURCE | source | {"figures": figures}


def grid(found, percent):
    return {"exact_plans": 4, "found": found, "percent": percent, "exact_s": 9, "genetic_s": 1}


def test_a_section_without_rows_is_a_line_that_keeps_its_anchor():
    page = benchmarks_page({})
    assert re.findall(r"^## (.*)", page, re.MULTILINE) == ["Other measurements"]
    assert re.search(r'id="multimodal">.* \| `python benchmarks/multimodal.py exact` \|', page)

    page = benchmarks_page({"grid 1": entry(grid(4, 100))})
    assert "## `multimodal`\n" in page
    assert 'id="multimodal"' not in page


def test_a_table_names_each_commit_with_the_commands_that_ran_there():
    rows = {
        "grid 1": entry(grid(4, 100), command="python a.py one"),
        "grid 2": entry(grid(4, 100), command="python a.py two", commit="fff0000"),
        "grid 3": entry(grid(4, 100), command="python a.py three"),
    }
    assert (
        "Measured by `python a.py one three` on Abacus, 2 cores, Desk, at commit `abc1234`.\n"
        "Measured by `python a.py two` on Abacus, 2 cores, Desk, at commit `fff0000`.\n"
    ) in benchmarks_page(rows)


def test_the_worst_grid_stands_beside_the_mean():
    page = benchmarks_page({"grid 1": entry(grid(4, 100)), "grid 2": entry(grid(1, 60))})
    assert "| 8 | 5 | 80.00% | 60.0% |" in page


@pytest.mark.parametrize(
    ("muel_percent", "order", "is_tied"),
    [(3, "MUEF, MUEGF, MUEL, MUEGL", False), (1.2, "MUEF, MUEL, MUEGF, MUEGL", True)],
)
def test_the_ranking_of_the_heuristics_follows_the_record(muel_percent, order, is_tied):
    gaps, rows = {"muef": 1, "muel": muel_percent, "muegf": 2, "muegl": 4}, {}
    for name, gap in gaps.items():
        behind = gap - max([own for own in gaps.values() if own < gap], default=0)
        row = {"seconds": 1, "instances": 10, "periods": 3, "gap_percent": gap}
        row |= {"gap_percent ±": 0.5, "behind_percent": behind, "behind_percent ±": 0.5}
        rows[f"county 100000 {name}"] = entry(row)
    page = benchmarks_page(rows)
    assert f"rank {order}, best first" in page
    assert ("MUEL cannot be told from the one before it" in page) == is_tied
