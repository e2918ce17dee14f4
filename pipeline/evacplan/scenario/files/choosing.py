"""Filtering a file's rows by `where`, and warning of unread columns that may call for a filter."""

import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from evacplan.errors import InputError
from evacplan.scenario.faults import suggest
from evacplan.scenario.files.columns import plain
from evacplan.scenario.files.grids import is_blank
from evacplan.scenario.files.numbers import tidy
from evacplan.scenario.files.sheet import Row, cell_text
from evacplan.support.wording import listed

_STATUS = re.compile(
    "status|^(is)?(open|closed|active|inactive|full|available|operational|inuse)$|zustand|"
    + "|".join(
        map(plain, ["geöffnet", "statut", "開設", "状態", "状況", "状态", "狀態", "상태", "운영"])
    )
    + "|^etat$|^estado$"
)
_HAZARD_WORDS = (
    "hazard disaster tsunami flood earthquake quake hurricane tornado cyclone typhoon wildfire "
    "bushfire landslide surge volcan gefahr hochwasser 災害 灾害 災種 灾种 洪水 津波 海啸 海嘯 "
    "地震 高潮 土砂 崖崩 火事 火山 氾濫 재난 재해 지진 해일 홍수"
)
_HAZARD = re.compile("|".join(map(plain, _HAZARD_WORDS.split())) + "|^fire$")
_OCCUPIED = re.compile("population|occupants|occupied|currentocc|避難者数")
_USABLE = {"open", "active", "available", "yes", "true", "1", "evacuationorder", "order"}


def chosen_rows(
    path: Path, header: list[str], rows: list[Row], where: Mapping[str, Any], warnings: list[str]
) -> tuple[list[Row], list[int]]:
    """The rows that meet every condition, and the columns that were looked at."""
    kept, used = rows, []
    for heading, wanted in where.items():
        alike = [k for k, own in enumerate(header) if plain(own) == plain(heading)]
        if not alike:
            hint = suggest(heading, filter(None, header))
            raise InputError(f'{path}: in where, it has no column "{heading}". {hint}')
        index = header.index(heading) if heading in header else alike[0]
        values = {_comparable(x): x for x in (wanted if isinstance(wanted, list) else [wanted])}
        present = {_comparable(row.cell(index)) for row in rows}
        kept = [row for row in kept if _comparable(row.cell(index)) in values]
        has = f'"{header[index]}" has {_tally([row.cell(index) for row in rows])}'
        if not kept:
            raise InputError(f"{path}: no row meets where. The column {has}.")
        if absent := [f'"{x}"' for key, x in values.items() if key not in present]:
            warnings.append(
                f"{path.name}: in where, no row has {listed(absent)}. The column {has}."
            )
        used.append(index)
    return kept, used


def status_doubts(name: str, unread: Mapping[str, Sequence[Any]]) -> list[str]:
    """A warning for each unread column that may say that a row does not apply."""
    return [
        f'{name}: the column "{heading}" was not used, so all rows count alike. It has '
        f"{_tally(cells)}. To keep only some, add {_example(heading, cells)} beside the file."
        for heading, cells in unread.items()
        if _STATUS.search(plain(heading)) and not all(map(is_blank, cells))
    ]


def shelter_doubts(
    name: str, unread: Mapping[str, Sequence[Any]], chosen_by: Sequence[str]
) -> list[str]:
    """Warnings for unread columns on which hazards a shelter is for, and on who is in it."""
    warnings = [
        f'{name}: the column "{heading}" was not read, so every shelter counts as empty. If it '
        "counts people who are there already, take them off the capacity."
        for heading, cells in unread.items()
        if _OCCUPIED.search(plain(heading)) and any(_comparable(x) not in ("", "0") for x in cells)
    ]
    kinds = [heading for heading in unread if _HAZARD.search(plain(heading))]
    if kinds and not any(_HAZARD.search(plain(heading)) for heading in chosen_by):
        quoted = listed((f'"{heading}"' for heading in kinds), 12)
        warnings.append(
            f"{name}: {quoted} may say which hazards a shelter is meant for, but every shelter is "
            "used. Choose by yours beside the file, as in "
            f"{_example(kinds[-1], unread[kinds[-1]])}."
        )
    return warnings


def _comparable(value: Any) -> str:
    """A cell as text for comparing.

    Case and spaces do not matter, nor whether a number or a truth is written as text.
    """
    text = "" if is_blank(value) else tidy(cell_text(value)).casefold()
    return {"true": "1", "false": "0"}.get(text, re.sub(r"(?<=\d)\.0+$", "", text))


def _tally(cells: Sequence[Any]) -> str:
    counts = Counter("empty" if is_blank(x) else f'"{cell_text(x):.40}"' for x in cells)
    return listed((f"{text} ({count:,})" for text, count in counts.most_common()), 8)


def _example(heading: str, cells: Sequence[Any]) -> str:
    usable = (cell_text(x) for x in cells if not is_blank(x) and plain(cell_text(x)) in _USABLE)
    key = heading if re.fullmatch(r"[\w-]+", heading, re.A) else _quoted(heading)
    return f"where = {{ {key} = {_quoted(next(usable, '...'))} }}"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
