"""Recognising a row of units under a table's header."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from evacplan.errors import InputError
from evacplan.scenario.files.columns import Column, plain
from evacplan.scenario.files.grids import is_blank
from evacplan.scenario.files.sheet import Row

_NO_FACTOR = {
    "", "n", "no", "count", "number", "integer", "int", "float", "anzahl", "hhmm", "hhmmss", "hmm",
    "hmmss", "decimaldegrees", "degreesnorth", "degreeseast", "dege", "degn", "e", "grad", "度",
    "yyyymmddhhmm", "yyyymmddhhmmss",
}  # fmt: skip


def unit_labels(
    path: Path, header: list[str], row: Row, found: Mapping[int, Column], columns: Sequence[Column]
) -> list[str] | None:
    """The headings with the units of `row`, as in "Time (min)". None if it is a row of data."""
    cells = {
        index: cell
        for index, column in found.items()
        if column.kind not in ("text", "flag") and not is_blank(cell := row.cell(index))
    }
    known = {unit for column in columns for unit in column.units}
    words = {index: plain(cell) for index, cell in cells.items() if isinstance(cell, str)}
    if len(words) < len(cells) or not {*words.values()} <= known | _NO_FACTOR:
        return None
    # Dashes beside a name are a row of data that is missing.
    has_text = any(plain(str(cell)) for cell in row.cells if not is_blank(cell))
    if has_text and not any(words.values()) and "°" not in "".join(cells.values()):
        return None
    labels = list(header)
    for index, word in words.items():
        column, label = found[index], f"{header[index]} ({cells[index]})"
        if word in _NO_FACTOR and "hmm" not in word:
            continue
        own, below = column.unit_of(header[index]), column.unit_of(cells[index])
        is_other = word in known and not below and all(c.rank(label) is None for c in columns)
        if is_other or (own and below and own != below):
            raise InputError(
                f'{path}, row {row.number}: the unit "{cells[index]}" does not fit the heading '
                f'"{header[index]}". Change one of them.'
            )
        labels[index] = header[index] if own else label
    return labels
