"""Changing single keys and entries of a scenario's text, and leaving all else as it was written."""

import copy
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import tomlkit
from pydantic import BaseModel, Field
from tomlkit.exceptions import TOMLKitError

from evacplan.errors import InputError
from evacplan.scenario.load import parse_toml
from evacplan.web.statements import Keys, Statement, statements

Document = dict[str, Any]
_MARK, _FORMER_MARK = "# ESTIMATE", "# replaces an ESTIMATE"


class Edit(BaseModel):
    """Sets what is at `path`, or removes it if there is no `value`.

    A list's next free number adds an entry.
    """

    path: list[str | int] = Field(min_length=1, max_length=6)
    value: Any = None


def edited(text: str, edits: Sequence[Edit], source: Path) -> str:
    """The text after the edits. Raises `InputError` if anything else would change with them."""
    expected, newline = parse_toml(text, source), "\r\n" if "\r\n" in text else "\n"
    try:
        text = text.replace("\r\n", "\n").removesuffix("\n") + "\n"
        for edit in edits:
            _apply(expected, tuple(edit.path), edit.value)
            text = _rewritten(text, tuple(edit.path), edit.value)
        if _comparable(parse_toml(text, source)) == _comparable(expected):
            return text.replace("\n", newline)
    except (TOMLKitError, LookupError, TypeError, ValueError, AttributeError):
        pass
    raise InputError(
        f"{source}: this change cannot be written into the file as it is laid out, so the file is "
        "left as it is. Make the change in its text."
    )


def estimated_keys(text: str) -> list[str]:
    """The keys, such as `demand.staying_share`, that `init` marked as guesses."""
    marked = (x for x in statements(f"{text}\n") if any(_MARK in own for own in x.comments))
    return [".".join(map(str, own.path)) for own in marked if own.is_key]


def as_json(value: Any) -> Any:
    """A document with text in place of its dates, and of the numbers that JSON lacks."""
    if isinstance(value, dict):
        return {key: as_json(each) for key, each in value.items()}
    if isinstance(value, list):
        return [as_json(each) for each in value]
    is_plain = isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value))
    return value if is_plain else str(value)


def texts_in(value: object) -> Iterator[str]:
    """Every string among a document's values. Any of them may name a file."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from texts_in(each)


def _comparable(value: Any) -> Any:
    """Without empty tables and lists, which come and go with their entries."""
    if isinstance(value, dict):
        own = {key: _comparable(each) for key, each in value.items()}
        return {key: each for key, each in own.items() if each not in ({}, [])}
    return [_comparable(each) for each in value] if isinstance(value, list) else str(value)


def _apply(document: Any, path: Keys, value: object) -> None:
    """Make the edit in plain data, or in TOML Kit's."""
    *parents, last = path
    wrap = _inline if isinstance(document, tomlkit.TOMLDocument) else copy.deepcopy
    for key, inner in zip(parents, path[1:], strict=True):
        if isinstance(key, str) and key not in document:
            document[key] = wrap([] if isinstance(inner, int) else {})
        elif isinstance(inner, int) and not isinstance(only := document[key], list):
            # A list that comes from one file may be written as that file's name, or as one table.
            document[key] = wrap([{"file": only} if isinstance(only, str) else only])
        document = document[key]
    if value is None:
        if isinstance(last, int) or last in document:
            del document[last]
    elif last == len(document):
        document.append(wrap(value))
    else:
        document[last] = wrap(value)


def _rewritten(text: str, path: Keys, value: Any) -> str:
    found = list(statements(text))
    lines = [own.text for own in found]
    for number, own in enumerate(found):
        if value is None and own.is_within(path):
            lines[number] = _comments_of(own)
        elif own.is_key and path[: len(own.path)] == own.path:
            lines[number] = _changed(own, path[len(own.table) :], value)
            return "".join(lines)
        elif _is_taken_for_a_list(own, path):
            lines[number] = own.text.replace("[", "[[", 1).replace("]", "]]", 1)
            return _rewritten("".join(lines), path, value)
    if value is not None:
        lines.insert(*_addition(found, path, value))
    return "".join(lines)


def _is_taken_for_a_list(own: Statement, path: Keys) -> bool:
    """Whether it heads a plain table, in which the path looks for an entry."""
    return len(own.path) == 1 < len(path) and own.is_within(path[:1]) and isinstance(path[1], int)


def _comments_of(own: Statement) -> str:
    """What stays of a statement that is removed. The marks of `init` go with their values."""
    return "".join(f"{comment}\n" for comment in own.comments if not comment.startswith(_MARK))


def _changed(own: Statement, path: Keys, value: object) -> str:
    document = tomlkit.parse(own.text)
    _apply(document, path, value)
    text = tomlkit.dumps(document)
    (new,) = statements(text)
    lost = "".join(f"{comment}\n" for comment in own.comments if comment not in new.comments)
    for comment in (comment for comment in new.comments if comment.startswith(_MARK)):
        text = text.replace(comment, comment.replace(_MARK, _FORMER_MARK, 1))
    return lost + text


def _addition(found: list[Statement], path: Keys, value: Any) -> tuple[int, str]:
    """Where a new key or entry goes, and its text: after its kin, or else at the end."""
    parent = path[:-1]
    kin = [(number, own) for number, own in enumerate(found, 1) if own.is_within(parent)]
    if isinstance(path[-1], int):
        keys = "".join(_assignment((key,), each) for key, each in value.items())
        return kin[-1][0] if kin else len(found), f"\n[[{_dotted(parent)}]]\n{keys}"
    if siblings := [(number, own) for number, own in kin if len(own.table) <= len(parent)]:
        number, own = siblings[-1]
        return number, _assignment(path[len(own.table) :], value)
    if not parent:
        return 0, _assignment(path, value)
    return len(found), f"\n[{_dotted(parent)}]\n{_assignment(path[-1:], value)}"


def _assignment(keys: Keys, value: object) -> str:
    return f"{_dotted(keys)} = {_inline(value).as_string()}\n"


def _dotted(keys: Keys) -> str:
    return ".".join(tomlkit.key(str(key)).as_string() for key in keys)


def _inline(value: Any) -> Any:
    """As one value, and never as a table with a heading."""
    if isinstance(value, dict):
        (table := tomlkit.inline_table()).update({k: _inline(x) for k, x in value.items()})
        return table
    if isinstance(value, list):
        (array := tomlkit.array()).extend(map(_inline, value))
        return array.multiline(len(value) > 4 and isinstance(value[0], list))
    return tomlkit.item(value)
