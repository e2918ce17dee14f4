"""The sheet that every table or shape file is read into, and what its readers share."""

import re
import zipfile
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, field_validator

from evacplan.errors import InputError
from evacplan.scenario.faults import suggest
from evacplan.scenario.tables import Name, Table
from evacplan.support.limits import MAX_ROWS, MAX_TABLE_BYTES, MAX_TIME_S, require_size

FORMULA_GUARD = re.compile(r"^'(?='*\s*[=+\-@])")
"""The apostrophe that keeps a spreadsheet from running a name as a formula."""


class FileSpec(Table):
    """A file that a scenario names, with the options for reading it."""

    file: Name
    columns: dict[str, str] = Field(default_factory=dict)
    layer: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    crs: str | int | None = None
    skip_rows: list[int] = Field(default_factory=list)
    where: dict[str, Any] = Field(default_factory=dict)
    skip_off_map: bool = False
    times: Literal["clock", "elapsed"] | None = None
    unit: Literal["s", "min", "h"] | None = None
    zero_s: float = Field(default=0, ge=-MAX_TIME_S, le=MAX_TIME_S)
    """When the file's own time 0 is, counted from the order."""
    band: int | None = Field(default=None, ge=1)
    nodata: float | None = None

    @field_validator("where")
    @classmethod
    def _plain_values(cls, where: dict[str, Any]) -> dict[str, Any]:
        for heading, wanted in where.items():
            values = wanted if isinstance(wanted, list) else [wanted]
            if not values or any(isinstance(value, dict | list) for value in values):
                raise ValueError(f'give "{heading}" a value, or a list of values')
        return where


@dataclass(frozen=True)
class Row:
    """The raw cells of a table's row, or the attributes and geometry of a feature."""

    number: int
    """As the user's program shows it: the line of a table, or the place of a feature from 1."""
    cells: list[Any]
    geometry: Any = None

    def cell(self, index: int) -> Any:
        return self.cells[index] if index < len(self.cells) else None


@dataclass(frozen=True)
class Sheet:
    """A file's header and rows, before any cell is interpreted."""

    header: list[str]
    rows: list[Row]
    has_shapes: bool = False
    crs: Any = None
    warnings: list[str] = field(default_factory=list)


def cell_text(cell: Any) -> str:
    """A cell as one line of text, with whole numbers written without decimals."""
    whole = isinstance(cell, float) and cell.is_integer()
    text = " ".join(str(int(cell) if whole else cell).replace("\u200b", "").split())
    return FORMULA_GUARD.sub("", text)


def require_rows(path: Path, rows: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"{path}: the file has more than the limit of {MAX_ROWS:,} rows.")


def refuse_doctype(path: Path, xml: bytes) -> None:
    """Refuse XML with a DOCTYPE. Entities can only be declared there, so none is ever expanded."""
    if b"<!DOCTYPE" in xml.replace(b"\0", b""):
        raise InputError(f"{path}: XML with a DOCTYPE declaration is not read. Export it again.")


def unzip(path: Path) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            require_size(path, sum(m.file_size for m in members), MAX_TABLE_BYTES, unpacked=True)
            return {member.filename: archive.read(member) for member in members}
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise damaged(path, error) from error


def damaged(path: Path, error: Exception | str) -> InputError:
    """The error for a file that cannot be parsed."""
    cause = str(error).split(";")[0].rstrip(". ")
    return InputError(f"{path}: the file is damaged, or is not what its name says ({cause}).")


def choose_part(path: Path, key: str, wanted: str | None, names: list[str]) -> str:
    """The sheet or layer that is meant. Among several, none is guessed."""
    if wanted is not None and wanted not in names:
        raise InputError(f'{path}: there is no {key} "{wanted}". {suggest(wanted, names)}')
    if wanted is None and len(names) != 1:
        listed = ", ".join(f'"{name}"' for name in names)
        raise InputError(
            f'{path}: it has the {key}s {listed}. Name one, as in {key} = "{names[0]}".'
            if names
            else f"{path}: the file is empty."
        )
    return names[0] if wanted is None else wanted
