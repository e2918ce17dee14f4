"""What users rely on, as a table of facts that two versions can be compared by.

To pin a new release: `python tests/interface.py tests/stored/interface-VERSION.json`.
"""

import inspect
import json
import shutil
import sys
import tempfile
from dataclasses import fields
from functools import reduce
from pathlib import Path

import pandas as pd
import typer

import evacplan
from evacplan.cli.app import app
from evacplan.methods import NAMES, method_named
from evacplan.scenario.files.sheet import FileSpec
from evacplan.workflows.study.grid import StudyFile
from running import command

STORED = Path(__file__).parent / "stored"
EVERY_RUN = "every run"
"""Stands for each run folder in `RUNS`, so that what they share is stored once."""
BRIEF = {
    "fixed": "max_iterations=1",
    "dynamic": "max_iterations=1",
    "joint": "max_rounds=1",
    "contraflow": "drafts=1",
}
FEW_CARS = [
    "format-1-controls/lanes/town.toml",
    "--set=origins.Home.vehicles=8",
    *(f"--set=method.{method}.{option}" for method, option in BRIEF.items()),
]
RUNS = {
    **{f"run {method}": ["run", *FEW_CARS, f"--method={method}"] for method in NAMES},
    "run with households": [
        *("run", *FEW_CARS, "--method=vulnerable", "--set=households.special_needs_share=0.5"),
        "--set=shelters.East.special_needs=true",
    ],
    "run with simple orders": ["run", *FEW_CARS, "--method=nearest", "--simple-orders"],
    "run with buses": ["run", "format-1/town.toml"],
    "run with lanes": ["run", "format-1-controls/lanes/town.toml", "--method=contraflow"],
    "run on foot": ["run", "format-1-controls/sizes/town.toml", "--method=nash"],
    "run that leaves people behind": [
        *("run", *FEW_CARS, "--method=nearest", "--set=deadline_s=40"),
        *("--set=households=households.csv", "--set=demand.homes=homes.csv"),
    ],
    "pick": ["pick", "format-1/run", "1"],
}
COMMANDS = RUNS | {
    "compare": ["compare", *FEW_CARS, "--methods=nearest,nash"],
    "compare over seeds": ["compare", *FEW_CARS, "--methods=nearest,nash", "--seeds=2"],
    "stress": ["stress", "format-1/run", "--demand=1.5", "--seeds=2"],
    "study": ["study", "study.toml", "--workers=1"],
}
"""Each is run in a copy of `stored/`, whose files never change."""
MORE_FILES = {
    "format-1-controls/lanes/households.csv": "place,age\n" + "Home,44\n" * 8,
    "format-1-controls/lanes/homes.csv": "lon,lat\n9,48\n",
    "study.toml": """
        scenario = "format-1-controls/lanes/town.toml"
        methods = ["nearest"]
        seeds = 2
        grid = { origins.Home.vehicles = [3] }
    """,
}


def python_facts():
    """The names of `evacplan`, their parameters and their attributes."""
    facts = {}
    for name in evacplan.__all__:
        thing, path = getattr(evacplan, name), f"evacplan.{name}"
        if inspect.isfunction(thing):
            facts |= {path: {}} | parameters(thing, path)
        elif issubclass(thing, Exception):
            bases = [base.__name__ for base in thing.__mro__[1:-2]]
            facts[path] = {"exit code": thing.exit_code, "bases": bases}
        else:
            facts[path] = {}
    allocation = type(evacplan.allocate([[1]], [1]))
    for path, kind in (("evacplan.Result", evacplan.Result), ("allocation", allocation)):
        names = {field.name for field in fields(kind)} | set(dir(kind))
        facts[path] = {"attributes": sorted(name for name in names if name[0] != "_")}
    return facts | parameters(evacplan.Result, "evacplan.Result")


def parameters(function, path):
    facts = {}
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            continue
        own = {"required": True} if each.default is each.empty else {"default": repr(each.default)}
        own |= {"position": position} if each.kind != each.KEYWORD_ONLY else {}
        own |= {"by name": True} if each.kind != each.POSITIONAL_ONLY else {}
        facts[f"{path} / {each.name}"] = own
    return facts


def command_facts():
    """Each command, its arguments by position, and its flags."""
    root, facts = typer.main.get_command(app), {}
    for name, each in {"": root, **root.commands}.items():
        path = f"evacplan {name}".strip()
        facts[path] = {}
        arguments = [own for own in each.params if own.param_type_name == "argument"]
        for own in each.params:
            default = own.default.as_posix() if isinstance(own.default, Path) else own.default
            found = {"required": True} if own.required else {"default": default}
            if own in arguments:
                facts[f"{path} / argument {arguments.index(own) + 1}"] = found
                continue
            found |= {"takes a value": not own.is_flag}
            found |= {"repeatable": True} if own.multiple else {}
            facts |= {f"{path} / {flag}": found for flag in own.opts + own.secondary_opts}
    return facts


def key_facts():
    """The keys of a scenario, of a file that it names, of each method and of a study."""
    tables = {"scenario": evacplan.Scenario, "file": FileSpec, "study": StudyFile}
    tables |= {f"method.{name}": method_named(name).options for name in NAMES}
    return reduce(dict.__or__, (keys(table, path) for path, table in tables.items()))


def keys(table, path):
    schema, facts = table.model_json_schema(), {path: {}}

    def forms(node):
        if "$ref" in node:
            return forms(schema["$defs"][node["$ref"].rpartition("/")[2]])
        return [form for own in node["anyOf"] for form in forms(own)] if "anyOf" in node else [node]

    def add(node, path):
        for form in forms(node):
            for inner in (form.get("items"), form.get("additionalProperties")):
                if isinstance(inner, dict):
                    add(inner, path)
            for key, own in form.get("properties", {}).items():
                found = {"required": True} if key in form.get("required", ()) else {}
                # The default of a table is that of each of its keys.
                if "default" in own and not isinstance(own["default"], dict):
                    found["default"] = own["default"]
                found["values"] = [value for each in forms(own) for value in accepted(each)]
                facts[f"{path} / {key}"] = found
                add(own, f"{path} / {key}")

    add(schema, path)
    return facts


def accepted(form):
    if "const" in form or "enum" in form:
        return form.get("enum") or [form["const"]]
    kind = form.get("type", "anything")
    return {"null": [], "number": ["<integer>", "<number>"]}.get(kind, [f"<{kind}>"])


def output_facts(name, scratch):
    """The files that one of `COMMANDS` writes, with their columns and keys."""
    folder = shutil.copytree(STORED, scratch / name)
    for file, text in MORE_FILES.items():
        (folder / file).write_text(text, encoding="utf-8")
    done = command(*COMMANDS[name], "--out=out", cwd=folder)
    assert done.returncode == (3 if name == "run that leaves people behind" else 0), done.stderr
    out = folder / "out"
    runs = {path.parent for path in out.rglob("metrics.json")} - {out}
    facts = {}
    for path in sorted(out.rglob("*")):
        inner = path.relative_to(out)
        is_bookkeeping = any(part.startswith(".") for part in inner.parts)
        # Of a run folder inside, only where it lies: the cases of `RUNS` cover what it holds.
        is_inside = not runs.isdisjoint(path.parents) and path.name != "metrics.json"
        if path.is_file() and not is_bookkeeping and not is_inside:
            facts[f"{name}: {inner.as_posix()}"] = {} if path.parent in runs else contents(path)
    return facts


def contents(path):
    if path.suffix == ".csv":
        return {"columns": list(pd.read_csv(path, nrows=0, encoding="utf-8-sig"))}
    if path.suffix == ".parquet":
        return {"columns": list(pd.read_parquet(path))}
    if path.name == "metrics.json":
        return {"keys": list(dotted(json.loads(path.read_text("utf-8"))))}
    if path.suffix == ".geojson":
        features = json.loads(path.read_text("utf-8"))["features"]
        return {"properties": sorted({key for each in features for key in each["properties"]})}
    return {}


def dotted(table, prefix=""):
    for key, value in table.items():
        yield prefix + key
        if isinstance(value, dict):
            yield from dotted(value, f"{prefix}{key}.")


def shared_once(outputs):
    """Moves what all of `RUNS` write to `EVERY_RUN`."""
    first, *others = RUNS
    shared = {}
    for file in [path.partition(": ")[2] for path in outputs[first]]:
        if all(f"{name}: {file}" in outputs[name] for name in others):
            each = [outputs[name][f"{name}: {file}"] for name in RUNS]
            shared[f"{EVERY_RUN}: {file}"] = common = {
                fact: [x for x in values if all(x in own[fact] for own in each)]
                for fact, values in each[0].items()
            }
            for name, own in zip(RUNS, each, strict=True):
                rest = {fact: [x for x in own[fact] if x not in common[fact]] for fact in own}
                del outputs[name][f"{name}: {file}"]
                if any(rest.values()):
                    outputs[name][f"{name}: {file}"] = rest
    return reduce(dict.__or__, outputs.values(), shared)


def breaches(released, today):
    """What worked under `released` and no longer does, in words."""
    found = []
    for path, facts in released.items():
        if path not in today:
            found.append(f"{path} is gone")
            continue
        for fact, was in facts.items():
            now = today[path].get(fact, "none")
            if isinstance(was, list) and fact != "default":
                lost = [x for x in was if x not in today[path].get(fact, ())]
                found += [f"{path}: {x} is no longer among its {fact}" for x in lost]
            elif now != was and fact != "required":
                found.append(f"{path}: {fact} was {was}, and is {now}")
    for path, facts in today.items():
        is_in_use = path.rpartition(" / ")[0] in released
        if is_in_use and facts.get("required") and not released.get(path, {}).get("required"):
            found.append(f"{path} is newly required")
    return found


def pinned_text():
    with tempfile.TemporaryDirectory() as scratch:
        outputs = {name: output_facts(name, Path(scratch)) for name in COMMANDS}
    parts = {"python": python_facts(), "commands": command_facts(), "keys": key_facts()}
    blocks = []
    for part, facts in (parts | {"outputs": shared_once(outputs)}).items():
        lines = [f"  {json.dumps(path)}: {json.dumps(own)}" for path, own in facts.items()]
        blocks.append(f' "{part}": {{\n' + ",\n".join(lines) + "\n }")
    return "{\n" + ",\n".join(blocks) + "\n}"


if __name__ == "__main__":
    text = pinned_text()
    with Path(sys.argv[1]).open("x", encoding="utf-8", newline="\n") as file:
        print(text, file=file)
