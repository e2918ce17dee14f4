"""A TOML text as its headings, keys and comment lines, each with its place in the document.

TOML Kit rewrites single values. On a whole file it would gather the entries of each list in one
place, and so part them from their comments.
"""

import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

Keys = tuple[str | int, ...]
_TOKEN = re.compile(
    r'''"""(?:\\.|[^\\])*?"{3,5}|'{3}.*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|#[^\n]*|[\[\]{}=\n]''',
    re.DOTALL,
)


@dataclass(frozen=True)
class Statement:
    """One line, or all the lines of a value that takes several."""

    text: str
    path: Keys = ()
    """Such as ("shelters", 2, "name"). Empty for a comment or an empty line."""
    table: Keys = ()
    """The path of the heading that it stands under, or is."""

    @property
    def is_key(self) -> bool:
        return len(self.path) > len(self.table)

    @property
    def comments(self) -> list[str]:
        return [token for token in _TOKEN.findall(self.text) if token.startswith("#")]

    def is_within(self, path: Keys) -> bool:
        return bool(self.path) and self.path[: len(path)] == path


def statements(text: str) -> Iterator[Statement]:
    """Of valid TOML that ends with a line break."""
    table: Keys = ()
    entries: dict[Keys, int] = {}
    for own, key in _split(text):
        if own.lstrip().startswith("["):
            table, names = (), _names(own)
            for depth, name in enumerate(names, 1):
                table = (*table, name)
                if depth == len(names) and own.lstrip().startswith("[["):
                    entries[table] = entries.get(table, -1) + 1
                table += (entries[table],) if table in entries else ()
            yield Statement(own, table, table)
        else:
            yield Statement(own, (*table, *_names(f"{key} 0")) if key else (), table)


def _split(text: str) -> Iterator[tuple[str, str]]:
    """Each statement, and its beginning up to any "="."""
    start, depth, key = 0, 0, ""
    for token in _TOKEN.finditer(text):
        depth += (token[0] in ("[", "{")) - (token[0] in ("]", "}"))
        if token[0] == "=" and not key:
            key = text[start : token.end()]
        elif token[0] == "\n" and not depth:
            yield text[start : token.end()], key
            start, key = token.end(), ""


def _names(statement: str) -> list[str]:
    """The parts of its dotted key."""
    value: Any = tomllib.loads(statement)
    names = []
    while isinstance(value, dict) and value:
        ((name, value),) = value.items()
        names.append(name)
    return names
