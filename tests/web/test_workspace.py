"""What the served folder keeps, and for how long."""

import os

from evacplan.web.history import Stack
from evacplan.web.workspace import Workspace


def test_old_estimates_go_but_not_those_in_use_or_confirmed_nor_anything_of_the_users(tmp_path):
    keys = [f"{number:020}" for number in range(25)]
    for age, name in enumerate([*keys, "my-run"]):
        (folder := tmp_path / "runs" / name).mkdir(parents=True)
        if name == keys[23]:
            (folder / "confirmed").mkdir()
        os.utime(folder, (10**6 - age,) * 2)
    Workspace(tmp_path).drop_old_estimates({keys[24]})
    left = sorted(path.name for path in (tmp_path / "runs").iterdir())
    assert left == [*keys[:20], *keys[23:], "my-run"]


def test_the_last_hundred_steps_can_be_undone_in_order(tmp_path):
    stack, texts = Stack(tmp_path / "undo"), []
    for number in range(105):
        stack.push(f"{number}\r\n")
    while stack:
        texts.append(stack.top())
        stack.pop()
    assert texts == [f"{number}\r\n" for number in range(104, 4, -1)]


def test_a_shapefiles_parts_count_with_it_and_a_new_name_takes_none_that_is_used(tmp_path):
    for name in ("zone.shp", "zone.DBF", "zone.toml", "other.dbf", "zone-2-homes.csv"):
        (tmp_path / name).touch()
    workspace = Workspace(tmp_path)
    named = workspace.named_in({"zone": {"polygon": "zone.shp"}, "name": "x" * 5000})
    assert [path.name for path in named] == ["zone.DBF", "zone.shp"]
    assert workspace.free_name("Zone!") == "zone-3"
