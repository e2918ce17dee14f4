"""Checking a table against its model, with messages that name the place of each fault."""

import difflib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from evacplan.errors import InputError

Checked = TypeVar("Checked", bound=BaseModel)
_FAULTS_SHOWN = 30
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


def validate(model: type[Checked], table: object, path: Path | str, prefix: str = "") -> Checked:
    """Check `table`, which stands at the key `prefix` of the file `path`."""
    try:
        return model.model_validate(table)
    except ValidationError as error:
        # A misspelt key is also a missing one, and the misspelling is the cause.
        faults = error.errors()
        meant = {
            (
                *fault["loc"][:-1],
                nearest_word(str(fault["loc"][-1]), _keys(model, fault["loc"][:-1])),
            )
            for fault in faults
            if fault["type"] == "extra_forbidden"
        }
        lines = [
            f"{path}{_where(prefix, table, fault['loc'])}: {_cause(model, fault)}"
            for fault in faults
            if not (fault["type"] == "missing" and fault["loc"] in meant)
        ]
        raise refusal(lines) from None


def refusal(faults: Sequence[str]) -> InputError:
    """One error for all the faults, so that they can be mended in one go."""
    more = len(faults) - _FAULTS_SHOWN
    return InputError(
        "\n".join([*faults[:_FAULTS_SHOWN], *[f"... and {more:,} more."] * (more > 0)])
    )


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the known word nearest to `word`, or else all of them."""
    choices = list(known)
    if nearest := nearest_word(word, choices):
        return f'Did you mean "{nearest}"?'
    return f"Choose from: {', '.join(choices)}." if choices else "Nothing can be set here."


def nearest_word(word: str, known: Sequence[str]) -> str | None:
    """The known word that `word` is most likely a misspelling of, if any."""
    word, spelled = word.lower(), {key.lower(): key for key in known}
    longer = [key for key in spelled if len(word) > 2 and (key in word or word in key)]
    return next(map(spelled.get, difflib.get_close_matches(word, spelled, n=1) or longer), None)


def _where(prefix: str, table: Any, location: Sequence[int | str]) -> str:
    """A fault's place in words, such as `, shelters "West", capacity_vehicles`."""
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
    if kind == "too_long":
        return f"has {len(fault['input']):,} entries; the limit is {fault['ctx']['max_length']:,}."
    expected = _EXPECTED.get(kind, fault["msg"].replace("Input should", "must"))
    return f"{expected}, but is {fault['input']!r:.60}."
