"""The study file, format 1, and the situations that its grid spans."""

import json
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, field_validator

from evacplan.errors import InputError
from evacplan.methods import NAMES
from evacplan.report.table import FIGURES
from evacplan.scenario.faults import suggest, validate
from evacplan.scenario.load import read_toml
from evacplan.scenario.tables import Name, Table
from evacplan.support.cache import cache_key
from evacplan.support.limits import MAX_CASES, MAX_SEED

Settings = dict[str, object]
"""Values of the scenario by their dotted keys, as for `--set`."""
_COLUMNS = (
    "case", "method", "seed", "status", "engine", "risk", "iterations", "error", "folder", *FIGURES,
    "first", "second", "figure", "seeds", "missing", "mean", "low", "high", "distinct",
    "people_staying",
)  # fmt: skip
"""Of a study's tables, beside its axes."""


class StudyFile(Table):
    """The keys of a study file."""

    format: Literal[1] = 1
    name: Name | None = None
    scenario: Name
    methods: list[str] | None = Field(default=None, min_length=1)
    seeds: list[int] = Field(default=[1])
    time_limit_s: float | None = Field(default=None, gt=0)
    reports: bool = True
    set: dict[str, Any] = Field(default_factory=dict)
    grid: dict[str, Any] = Field(default_factory=dict)
    variants: dict[str, dict[Name, dict[str, Any]]] = Field(default_factory=dict)

    @field_validator("seeds", mode="before")
    @classmethod
    def _counted_or_listed(cls, seeds: Any) -> Any:
        if type(seeds) is int and 0 < seeds <= MAX_CASES:
            return list(range(1, seeds + 1))
        is_list = isinstance(seeds, list) and all(type(seed) is int for seed in seeds)
        if not (is_list and seeds and min(seeds) >= 0 and max(seeds) <= MAX_SEED):
            raise ValueError(
                f"give how many, from 1 to {MAX_CASES:,}, or a list of seeds from 0 to {MAX_SEED}"
            )
        return seeds

    @field_validator("methods", "seeds")
    @classmethod
    def _each_once(cls, values: list[Any]) -> list[Any]:
        if len(dict.fromkeys(values)) < len(values):
            raise ValueError("name each only once")
        return values


@dataclass(frozen=True)
class Situation:
    """A point of the grid: one value on each axis. With a method and a seed it makes a case."""

    values: Mapping[str, object]
    settings: Settings

    @property
    def label(self) -> str:
        return ", ".join(f"{axis} = {value}" for axis, value in self.values.items()) or "as given"

    @property
    def folder(self) -> str:
        """Its folder's name, which stays the same however the grid is extended or reordered."""
        if not self.values:
            return "as-given"
        pairs = sorted((axis, str(value)) for axis, value in self.values.items())
        words = "_".join(re.sub(r"[^a-z0-9.]+", "-", value.lower())[:20] for _, value in pairs)
        return f"{words[:60]}-{cache_key(pairs)[:8]}".lstrip(".-_")


@dataclass(frozen=True)
class Study:
    """A checked study: a scenario, and the axes along which it is varied."""

    path: Path
    file: StudyFile
    axes: dict[str, list[tuple[object, Settings]]]
    """For each, its values as the tables show them, and what each sets."""

    @classmethod
    def read(cls, path: Path) -> Self:
        document = read_toml(path, "study")
        if "network" in document:
            raise InputError(
                f'{path} is a scenario. A study is another file, which names it: scenario = "..."'
            )
        file = validate(StudyFile, document, path)
        for method in file.methods or []:
            if method not in NAMES:
                raise InputError(
                    f'{path}, methods: there is no "{method}". {suggest(method, NAMES)}'
                )
        axes = {key: _axis(path, key, values) for key, values in _dotted(file.grid).items()}
        for name, variants in file.variants.items():
            if not re.fullmatch(r"[^\W\d_][\w -]*", name) or name in (*_COLUMNS, *axes):
                raise InputError(f'{path}, variants: "{name}" cannot head a column. Rename it.')
            if not variants:
                raise InputError(f"{path}, variants.{name}: give at least one, as in usual = {{}}.")
            axes[name] = [(label, _dotted(settings)) for label, settings in variants.items()]
        _require_apart(path, axes)
        study = cls(path, file, axes)
        if study.cases > MAX_CASES:
            raise InputError(f"{path}: it has {study.cases:,} cases; the limit is {MAX_CASES:,}.")
        return study

    @property
    def title(self) -> str:
        return self.file.name or self.path.stem

    @property
    def scenario(self) -> Path:
        return self.path.parent / Path(self.file.scenario).expanduser()

    @property
    def cases(self) -> int:
        """How many cases it has."""
        each = len(self.file.methods or [None]) * len(self.file.seeds)
        return each * math.prod(len(values) for values in self.axes.values())

    def situations(self) -> Iterator[Situation]:
        """Every combination of one value from each axis."""
        for chosen in product(*self.axes.values()):
            settings = _dotted(self.file.set)
            for _, own in chosen:
                settings |= own
            values = {axis: value for axis, (value, _) in zip(self.axes, chosen, strict=True)}
            # A whole table or list is replaced before any of its parts.
            yield Situation(values, dict(sorted(settings.items(), key=lambda s: s[0].count("."))))


def _dotted(table: Mapping[str, Any], prefix: str = "") -> Settings:
    """Flatten nested tables to dotted keys. TOML reads an unquoted `a.b = 1` as nested."""
    flat: Settings = {}
    for key, value in table.items():
        is_table = isinstance(value, dict) and value
        flat |= _dotted(value, f"{prefix}{key}.") if is_table else {prefix + key: value}
    return flat


def _axis(path: Path, key: str, values: Any) -> list[tuple[object, Settings]]:
    if key in ("method", "methods", "seed", "seeds"):
        raise InputError(f"{path}, grid.{key}: give {key.rstrip('s')}s above the first table.")
    if not isinstance(values, list) or not values:
        raise InputError(
            f"{path}, grid.{key}: give a list of values. A single one belongs in [set], and named "
            "sets of values in [variants.NAME]."
        )
    kinds = {type(value) for value in values}
    is_plain = kinds <= {int, float} or kinds in ({bool}, {str})
    shown = values if is_plain else [_as_text(value) for value in values]
    if len(dict.fromkeys(shown)) < len(shown):
        raise InputError(f"{path}, grid.{key}: a value stands twice.")
    return [(text, {key: value}) for text, value in zip(shown, values, strict=True)]


def _as_text(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)


def _require_apart(path: Path, axes: Mapping[str, list[tuple[object, Settings]]]) -> None:
    """Refuse two axes that set one key: the table would show a value that the case did not have."""
    owner: dict[str, str] = {}
    for axis, values in axes.items():
        for key in (key for _, settings in values for key in settings):
            if owner.setdefault(key, axis) != axis:
                raise InputError(f"{path}: both {owner[key]} and {axis} set {key}. Keep one.")
