"""Delimited text and spreadsheets: finding the delimiter, the sheet and the header."""

import csv
import io
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from evacplan.errors import InputError
from evacplan.scenario.files.sheet import (
    FileSpec,
    Row,
    Sheet,
    choose_part,
    damaged,
    refuse_doctype,
    require_rows,
    unzip,
)
from evacplan.scenario.files.text import decode
from evacplan.support.limits import MAX_CELLS

IsHeading = Callable[[str], bool]
_HEADER_WITHIN = 50
"""The rows in which the header is looked for, below any title."""
_HIDDEN = re.compile(rb'<row [^>]*hidden="(1|true)"')
_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_ERROR = re.compile(rb"""(<(?:\w+:)?c\b[^<>]*\bt=["'])e(?=["'])""")
_NEVER_CALCULATED = re.compile(
    rb'(<c(?: (?!t=)\w+="[^"<>]*")*)(?: t="n")?((?: (?!t=)\w+="[^"<>]*")*)>'
    rb"<f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>"
)
NO_VALUE = "#FORMULA!"
"""Stands for a formula that was saved without its result."""


def read_delimited(path: Path, spec: FileSpec, is_heading: IsHeading) -> Sheet:
    """Read a CSV file or the like, guessing its delimiter."""
    warnings: list[str] = []
    text = decode(path.read_bytes(), path, spec.encoding, warnings).rstrip("\x1a\0")
    require_rows(path, max(text.count("\n"), text.count("\r")) - 1)
    # A polygon's text can be longer than the module's default allows.
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))

    def fit(delimiter: str) -> tuple[int, int]:
        rows = islice(_split(path, text, delimiter, strict=False), _HEADER_WITHIN)
        return max((_fit(row, is_heading) for row in rows), default=(0, 0))

    rows = list(_split(path, text, max(",;\t|", key=fit), strict=True))
    return _under_header(path, rows, is_heading, warnings)


def read_workbook(path: Path, spec: FileSpec, is_heading: IsHeading) -> Sheet:
    """Read the sheet of an Excel file that `spec` names, or else its only table."""
    from python_calamine import CalamineError, CalamineWorkbook

    warnings, parts = [], unzip(path)
    for name, content in parts.items():
        if name.endswith((".xml", ".rels")):
            refuse_doctype(path, content)
            _require_cells(path, content)
            if _HIDDEN.search(content):
                warnings = [f"{path.name} has hidden rows. They are read like the others."]
    try:
        book = CalamineWorkbook.from_filelike(_with_errors_as_text(parts))
        grids = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in book.sheet_names
        }
    except CalamineError as error:
        raise damaged(path, error) from error
    sheets = {
        name: [Row(number, cells) for number, cells in enumerate(grid, 1)]
        for name, grid in grids.items()
    }
    wanted = spec.sheet or spec.layer
    tables = [
        name
        for name, rows in sheets.items()
        if any(_fit(row, is_heading)[0] > 1 for row in rows[:_HEADER_WITHIN])
    ]
    names = list(sheets) if wanted else tables or [name for name in sheets if sheets[name]]
    return _under_header(
        path, sheets[choose_part(path, "sheet", wanted, names)], is_heading, warnings
    )


def _with_errors_as_text(parts: dict[str, bytes]) -> io.BytesIO:
    """The workbook again. Calamine reads #N/A, and a formula with no result, as an empty cell."""
    book, stand_in = io.BytesIO(), rb'\1\2 t="str"><v>%s</v></c>' % NO_VALUE.encode()
    with zipfile.ZipFile(book, "w") as archive:
        for name, content in parts.items():
            if "worksheets/" in name:
                content = _NEVER_CALCULATED.sub(stand_in, _ERROR.sub(rb"\1str", content))
            archive.writestr(name, content)
    book.seek(0)
    return book


def is_blank(cell: Any) -> bool:
    return cell is None or cell != cell or (isinstance(cell, str) and not cell.strip())


def _split(path: Path, text: str, delimiter: str, *, strict: bool) -> Iterator[Row]:
    # Lenient parsing would take all that follows an unclosed quote for one cell.
    if strict:
        text = re.sub(rf'" +(?=[{delimiter}\r\n]|$)', '"', text)
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            yield Row(number, cells)
    except csv.Error as error:
        raise InputError(f"{path}, row {number + 1}: a quote is out of place ({error}).") from None


def _fit(row: Row, is_heading: IsHeading) -> tuple[int, int]:
    """How much a row looks like the header: its known headings, then its cells with text."""
    texts = [cell for cell in row.cells if isinstance(cell, str) and cell.strip()]
    return sum(map(is_heading, texts)), len(texts)


def _under_header(
    path: Path, rows: Sequence[Row], is_heading: IsHeading, warnings: list[str]
) -> Sheet:
    require_rows(path, len(rows) - 1)
    filled = [row for row in rows if not all(map(is_blank, row.cells))]
    if not filled:
        raise InputError(f"{path}: the file is empty.")
    header = max(filled[:_HEADER_WITHIN], key=lambda row: _fit(row, is_heading))
    body = [row for row in filled if row.number > header.number and row.cells != header.cells]
    return Sheet([str(cell).strip() for cell in header.cells], body, warnings=warnings)


def _require_cells(path: Path, xml: bytes) -> None:
    """Refuse a sheet with too many cells.

    A sheet is read as a full rectangle, which one stray cell can make enormous.
    """
    letters, rows = b"", 0
    for found in _CELL.finditer(xml):
        letters, rows = max(letters, found[1], key=lambda x: (len(x), x)), max(rows, int(found[2]))
    require_rows(path, rows - 1)
    columns = sum(26**place * (letter - 64) for place, letter in enumerate(reversed(letters)))
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"{path}: a sheet reaches to {letters.decode()}{rows}, past the limit of "
            f"{MAX_CELLS:,} cells. Delete what lies outside the table."
        )
