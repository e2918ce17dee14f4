"""Means over seeds, and whether two things can be told apart, as tables and in words."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

import pandas as pd

from evacplan.evaluation.intervals import AVERAGED, Interval, by_seed, groups
from evacplan.support.wording import counted

HEADINGS = {
    "clearance_s": "100% safe (s)",
    "clearance90_s": "90% safe (s)",
    "mean_evacuation_s": "Mean evacuation (s)",
    "teleports": "Teleports",
    "people_not_safe": "People not safe",
}
_TIMES = {"clearance_s": "clearance time", "mean_evacuation_s": "mean evacuation time"}


def cell(interval: Interval, form: str = ",.0f") -> str:
    if interval.missing:
        return "none" + f" in {interval.missing} of {interval.seeds}" * (interval.seeds > 1)
    half = interval.high - interval.mean
    return format(interval.mean, form) + (
        "" if math.isnan(half) else f" ± {half:{form.lstrip('+')}}"
    )


def mean_rows(table: pd.DataFrame, by: Sequence[str]) -> list[list[str]]:
    """Begins with its header. Counts get no interval, which would reach below nought."""
    rows = [[*by, *HEADINGS.values()]]
    for keys, own in groups(table, by):
        means = {figure: Interval.of(by_seed(own, figure)) for figure in AVERAGED}
        cells = [
            cell(mean) if figure.endswith("_s") or mean.missing else _count(mean.mean)
            for figure, mean in means.items()
        ]
        rows.append([*map(str, keys.values()), *cells])
    return rows


def _count(mean: float) -> str:
    return f"{mean:,.0f}" if mean.is_integer() else f"{max(mean, 0.1):,.1f}"


def explanation(seeds: int) -> str:
    none = '"None" means that someone was not safe, or that there was no plan.'
    if seeds == 1:
        return f"One seed, so there are no intervals. {none}"
    return f"Means of {seeds} seeds, ± half the width of their 95% interval. {none}"


def verdicts(table: pd.DataFrame, between: str) -> Iterator[str]:
    """A sentence for each pair, from their differences under the same seeds."""
    for (first, a), (second, b) in combinations(table.groupby(between, sort=False), 2):
        yield _verdict(str(first), a, str(second), b)


def _verdict(first: str, a: pd.DataFrame, second: str, b: pd.DataFrame) -> str:
    lacking = [
        f"{name} has no clearance time under {missing} of {counted(len(own), 'seed')}"
        for name, own in ((first, a), (second, b))
        if (missing := own["clearance_s"].isna().sum())
    ]
    if lacking:
        lost = Interval.of(by_seed(b, "people_not_safe") - by_seed(a, "people_not_safe"))
        people = (
            "" if lost.missing else f" {_part('number of people not safe', lost, '').capitalize()}."
        )
        return f"{second} against {first}: {' and '.join(lacking)}.{people}"
    paired = {key: Interval.of(by_seed(b, key) - by_seed(a, key)) for key in _TIMES}
    parts = "; ".join(_part(_TIMES[key], own, " s") for key, own in paired.items())
    return f"{second} against {first}: {parts}."


def _part(what: str, paired: Interval, unit: str) -> str:
    if not paired.is_distinct:
        return f"in {what} they cannot be told apart ({cell(paired, '+,.0f')}{unit})"
    less, more = ("shorter", "longer") if unit else ("lower", "higher")
    size = f"{abs(paired.mean):,.0f} ± {paired.high - paired.mean:,.0f}{unit}"
    return f"its {what} is {size} {less if paired.mean < 0 else more}"
