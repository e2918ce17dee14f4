"""An edit changes what it names, and no other line of a scenario."""

import copy
import re
import tomllib
from pathlib import Path

import numpy as np
import pytest

from evacplan import InputError
from evacplan.web.documents import Edit, edited, estimated_keys
from running import ROOT

WRITTEN = '''\
# Our town. [Not a heading] = "no key
name = "A # in a name"   # spaced as I like
order_time = 2026-03-01T14:30:00
hazard = [{ polygon = "fire.kml", from_s = 600 }]  # inline
drivers.speed_factor = 0.8

[[shelters]]  # the school
name = 'School'
lon = 9.0  # ESTIMATE: proposed from the map
capacity_people = 1_200  # asked the caretaker

# What we can field.
[control]
officers = 4  # ESTIMATE

# The second shelter stands apart.
[[shelters]]
name = """Hall
[x]"""
lon = 9.1

[[origins]]
name = "Mill"
polygon = [
    [9, 48],  # the weir
    [9.1, 48], [9.1, 48.1],
]
[origins.departures]
duration_s = 60
# The end.
'''


def after(*edits, text=WRITTEN):
    return edited(text, [Edit(path=path, value=value) for path, value in edits], Path("a.toml"))


@pytest.mark.parametrize(
    ("path", "value", "old", "new"),
    [
        (["shelters", 0, "capacity_people"], 900, "= 1_200  #", "= 900  #"),
        (["shelters", 1, "lon"], 9.2, "lon = 9.1\n", "lon = 9.2\n"),
        (["shelters", 1, "lat"], 48, "lon = 9.1\n", "lon = 9.1\nlat = 48\n"),
        (["control", "gates"], 1, "4  # ESTIMATE\n", "4  # ESTIMATE\ngates = 1\n"),
        (["control", "officers"], 2, "4  # ESTIMATE\n", "2  # replaces an ESTIMATE\n"),
        (["control", "officers"], None, "officers = 4  # ESTIMATE\n", ""),
        (["shelters", 0, "capacity_people"], None, "capacity_people = 1_200  ", ""),
        (["hazard", 0, "from_s"], 60, "from_s = 600", "from_s = 60"),
        (["drivers", "profile"], "x", "0.8\n", '0.8\ndrivers.profile = "x"\n'),
        (["deadline_s"], 5, "0.8\n", "0.8\ndeadline_s = 5\n"),
        (["origins", 0, "people"], 7, "48.1],\n]\n", "48.1],\n]\npeople = 7\n"),
        (["demand", "scale"], 2, "The end.\n", "The end.\n\n[demand]\nscale = 2\n"),
        (["demand", "scale"], None, "The end.", "The end."),
        (["shelters", 2], {"lon": 1}, "lon = 9.1\n", "lon = 9.1\n\n[[shelters]]\nlon = 1\n"),
        (["control", "posts", 0], {"lon": 1}, "end.\n", "end.\n\n[[control.posts]]\nlon = 1\n"),
    ],
)
def test_only_the_named_line_changes(path, value, old, new):
    assert WRITTEN.count(old) == 1
    assert after((path, value)) == WRITTEN.replace(old, new)


def test_a_removed_entry_leaves_the_writers_comments_and_takes_its_own_tables_along():
    text = after((["shelters", 0], None), (["origins", 0], None))
    assert [shelter["lon"] for shelter in tomllib.loads(text)["shelters"]] == [9.1]
    assert "origins" not in tomllib.loads(text)
    for comment in ("the school", "asked the caretaker", "the weir", "The end."):
        assert f"# {comment}\n" in text
    assert "# What we can field.\n[control]\n" in text


@pytest.mark.parametrize(
    "text", ['shelters = "a.csv"', 'shelters = { file = "a.csv" }', '[shelters]\nfile = "a.csv"']
)
def test_a_list_in_any_short_form_takes_another_entry(text):
    edits = (["shelters", 0, "skip_rows"], [3]), (["shelters", 1], {"name": "Own"})
    assert tomllib.loads(after(*edits, text=text)) == {
        "shelters": [{"file": "a.csv", "skip_rows": [3]}, {"name": "Own"}]
    }


def test_windows_line_ends_stay():
    text = after((["shelters", 2], {"lon": 1}), text=WRITTEN.replace("\n", "\r\n"))
    assert text.count("\n") == text.count("\r\n") == WRITTEN.count("\n") + 3


@pytest.mark.parametrize("name", ['"]\n[network]\nosm = "x', "\\", "# ESTIMATE", "'''", "Ä\x7f"])
def test_a_name_stays_text(name):
    text = after((["shelters", 2], {"name": name}), (["shelters", 2, "lon"], 1), (["name"], name))
    document = tomllib.loads(text)
    assert (document["name"], document["shelters"][2]) == (name, {"name": name, "lon": 1})


@pytest.mark.parametrize("path", [["shelters", 5, "lon"], ["name", "x"], ["shelters", 9], [0]])
def test_an_edit_that_fits_nothing_is_refused(path):
    with pytest.raises(InputError, match="left as it is"):
        after((path, 1))


def test_the_guesses_of_init_are_known_by_their_keys():
    assert estimated_keys(WRITTEN) == ["shelters.0.lon", "control.officers"]


@pytest.mark.parametrize("file", sorted(ROOT.glob("sumo_configs/*.toml")), ids=lambda x: x.stem)
def test_any_edits_of_a_real_scenario_keep_each_comment_and_each_other_key(file):
    rng, text = np.random.default_rng(1), file.read_text("utf-8")
    expected, comments = tomllib.loads(text), re.findall(r"^#.*", text, re.MULTILINE)
    for number in range(12):
        kind = str(rng.choice(["shelters", "closures", "origins"]))
        entries, entry = expected.setdefault(kind, []), {"name": f"New {number}", "way": [1, 2]}
        if not isinstance(entries, list):
            continue
        place = int(rng.integers(len(entries) + 1))
        if place == len(entries):
            entries.append(copy.deepcopy(entry))
            text = after(([kind, place], entry), text=text)
        elif number % 2:
            del entries[place]
            text = after(([kind, place], None), text=text)
        else:
            entries[place]["lon"] = number
            text = after(([kind, place, "lon"], number), text=text)
    assert tomllib.loads(text) == {key: value for key, value in expected.items() if value != []}
    assert [line for line in text.splitlines() if line in comments] == comments
