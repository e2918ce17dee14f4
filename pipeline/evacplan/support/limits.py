"""How large an input may be: far above real use. docs/reference/limits.md lists them."""

from pathlib import Path

from evacplan.errors import InputError

MAX_VEHICLES = 2_000_000
MAX_TIME_S = 14 * 86_400
MAX_ORIGINS = 50_000
MAX_SHELTERS = 5_000
MAX_COLLECTION_POINTS = 500
MAX_BUSES = 5_000
MAX_PAIRS = 500_000_000
"""Vehicles times shelters. Planning keeps a time for each pair."""
MAX_HOUSEHOLD = 100
MAX_SEED = 2**30
"""The largest seed of a run. Those of trials lie above it."""
MAX_SEEDS = 1000
MAX_CASES = 100_000
MAX_ROWS = 500_000
MAX_CELLS = 50_000_000
MAX_CORNERS = 10_000_000
"""Of the shapes in TopoJSON, which stores a shared border once."""
MAX_DEPTH = 50
"""Of lists and tables inside one another."""
MAX_SCENARIO_BYTES = 50 * 10**6
MAX_TABLE_BYTES = 200 * 10**6
MAX_MAP_BYTES = 4000 * 10**6
MAX_PBF_BYTES = 200 * 10**6
"""As XML it is about twenty times as large."""
MAX_MAP_RATIO = 100
"""Real maps unpack to at most twenty times their size."""


def require_size(path: Path, size: int, limit: int, *, unpacked: bool = False) -> None:
    if size > limit:
        raise InputError(
            f"{path}: the file {'unpacks to more' if unpacked else 'is larger'} than the limit of "
            f"{limit / 1e6:,.0f} MB. Cut it down to the area and the columns that you need."
        )


def require_shallow(document: object, source: Path | str) -> None:
    level = [document]
    for _ in range(MAX_DEPTH):
        level = [
            inner
            for outer in level
            if isinstance(outer, dict | list)
            for inner in (outer.values() if isinstance(outer, dict) else outer)
            if isinstance(inner, dict | list)
        ]
    if level:
        raise too_deep(source)


def too_deep(source: Path | str) -> InputError:
    return InputError(f"{source}: it is nested more deeply than the limit of {MAX_DEPTH} levels.")
