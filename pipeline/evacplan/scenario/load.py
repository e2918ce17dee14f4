"""From a TOML file to a checked scenario, with messages that name the place of each fault."""

import codecs
import difflib
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from evacplan.errors import InputError
from evacplan.scenario.schema import Scenario

Checked = TypeVar("Checked", bound=BaseModel)
_FAULTS_SHOWN = 10
_EXPECTED = {
    "int_type": "must be a whole number",
    "float_type": "must be a number",
    "string_type": "must be text in quotes",
    "bool_type": "must be true or false",
    "model_type": "must be a table",
    "dict_type": "must be a table",
    "list_type": "must be a list",
    "too_short": "needs at least one entry",
}


def read_scenario(path: Path, overrides: Mapping[str, object]) -> Scenario:
    """Read a scenario. Each override is a dotted key, such as `origins.Gare.vehicles`."""
    document = _read_toml(path)
    for key, value in overrides.items():
        _override(document, key, value)
    version = document.get("format", 1)
    if isinstance(version, int) and version > 1:
        raise InputError(f"{path}: format {version} needs a newer evacplan; this one reads 1.")
    scenario = validate(Scenario, document, path)
    scenario._path = path.absolute()
    return scenario


def parse_setting(setting: str) -> tuple[str, object]:
    """Split KEY=VALUE. The value is read as TOML if it can be, and as plain text if not."""
    key, equals, text = setting.partition("=")
    if not equals or not key.strip():
        raise InputError(f'--set "{setting}": write KEY=VALUE, as in departures.duration_s=600.')
    try:
        return key.strip(), tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return key.strip(), text.strip()


def validate(model: type[Checked], table: object, path: Path, prefix: str = "") -> Checked:
    """Check `table`, which stands at the key `prefix` of the file `path`."""
    try:
        return model.model_validate(table)
    except ValidationError as error:
        # A misspelt key is also a missing one, and the misspelling is the cause.
        faults = error.errors()
        meant = {
            (*fault["loc"][:-1], _nearest(str(fault["loc"][-1]), _keys(model, fault["loc"][:-1])))
            for fault in faults
            if fault["type"] == "extra_forbidden"
        }
        lines = [
            f"{path}{_where(prefix, table, fault['loc'])}: {_cause(model, fault)}"
            for fault in faults
            if not (fault["type"] == "missing" and fault["loc"] in meant)
        ]
        if len(lines) > _FAULTS_SHOWN:
            lines[_FAULTS_SHOWN:] = [f"... and {len(lines) - _FAULTS_SHOWN} more faults."]
        raise InputError("\n".join(lines)) from None


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the known word nearest to `word`, or else all of them."""
    choices = list(known)
    if nearest := _nearest(word, choices):
        return f'Did you mean "{nearest}"?'
    return f"Choose from: {', '.join(choices)}." if choices else "Nothing can be set here."


def _nearest(word: str, known: Sequence[str]) -> str | None:
    word = word.lower()
    longer = [key for key in known if len(word) > 2 and (key in word or word in key)]
    return next(iter(difflib.get_close_matches(word, known, n=1) or longer), None)


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read the scenario: {error.strerror}.") from None
    utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return tomllib.loads(data.decode("utf-16" if utf16 else "utf-8-sig"))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: not UTF-8 text. Save the file as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}.") from None


def _override(document: dict[str, Any], key: str, value: object) -> None:
    *parents, last = key.split(".")
    if len(parents) > 2 and isinstance(document.get(parents[0]), list):
        parents[1:] = [".".join(parents[1:])]  # a name such as "St. Mary"
    table: Any = document
    for part in parents:
        if isinstance(table, list):
            named = {str(entry.get("name")): entry for entry in table if isinstance(entry, dict)}
            if part not in named:
                raise InputError(f'Cannot set {key}: no entry "{part}". {suggest(part, named)}')
            table = named[part]
        elif isinstance(table, dict):
            table = table.setdefault(part, {})
    if not isinstance(table, dict):
        raise InputError(
            f"Cannot set {key}: {'.'.join(parents)} is not a table. "
            "An origin or shelter is set by its name, as in origins.NAME.vehicles."
        )
    table[last] = value


def _where(prefix: str, table: Any, location: Sequence[int | str]) -> str:
    """Such as `, shelters "West", capacity_vehicles`."""
    text, joint = (f", {prefix}", ".") if prefix else ("", ", ")
    for part in location:
        if isinstance(part, int):
            table = table[part]
            name = table.get("name") if isinstance(table, dict) else None
            is_named = isinstance(name, str) and name.strip() and name.isprintable()
            text, joint = text + (f' "{name}"' if is_named else f" entry {part + 1}"), ", "
        else:
            table = table.get(part) if isinstance(table, dict) else None
            text, joint = text + joint + part, "."
    return text


def _keys(model: Any, location: Sequence[int | str]) -> list[str]:
    for part in location:
        if isinstance(part, str):
            annotation = model.model_fields[part].annotation
            model = next(iter(get_args(annotation)), annotation)
    return list(model.model_fields)


def _cause(model: type[BaseModel], fault: ErrorDetails) -> str:
    kind, location = fault["type"], fault["loc"]
    if kind == "extra_forbidden":
        return f"unknown key. {suggest(str(location[-1]), _keys(model, location[:-1]))}"
    if kind == "missing":
        return "this key is required."
    if kind == "value_error":
        text = fault["msg"].removeprefix("Value error, ")
        return text if text.endswith("?") else f"{text}."
    if kind == "list_type" and isinstance(fault["input"], dict):
        return f"must be a list: head each entry [[{location[-1]}]], with double brackets."
    expected = _EXPECTED.get(kind, fault["msg"].replace("Input should", "must"))
    return f"{expected}, but is {fault['input']!r:.60}."
