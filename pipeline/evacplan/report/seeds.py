"""Tables of means over several seeds, and sentences on whether two methods really differ."""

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
    """Format a mean with half the width of its 95% interval, as in "1,420 ± 35"."""
    if interval.missing:
        return "none" + f" in {interval.missing} of {interval.seeds}" * (interval.seeds > 1)
    mean, half = format(interval.mean, form), interval.high - interval.mean
    return mean if math.isnan(half) else f"{mean} ± {half:{form.lstrip('+')}}"


def mean_rows(table: pd.DataFrame, by: Sequence[str]) -> list[list[str]]:
    """Tabulate the means over the seeds for each group of runs, with a header row first.

    Counts get no interval, which would reach below nought.
    """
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
    """Return the note that goes under a table of means over so many seeds."""
    none = '"None" means that someone was not safe, or that there was no plan.'
    if seeds == 1:
        return f"One seed, so there are no intervals. {none}"
    return f"Means of {seeds} seeds, ± half the width of their 95% interval. {none}"


def verdicts(table: pd.DataFrame, between: str) -> Iterator[str]:
    """Compare each pair of values of the column `between` in a sentence, paired by seed."""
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
        lack = f"{second} against {first}: {' and '.join(lacking)}."
        people = _difference("number of people not safe", lost, "").capitalize()
        return lack if lost.missing else f"{lack} {people}."
    paired = {key: Interval.of(by_seed(b, key) - by_seed(a, key)) for key in _TIMES}
    parts = "; ".join(_difference(_TIMES[key], own, " s") for key, own in paired.items())
    return f"{second} against {first}: {parts}."


def _difference(what: str, paired: Interval, unit: str) -> str:
    if not paired.is_distinct:
        return f"in {what} they cannot be told apart ({cell(paired, '+,.0f')}{unit})"
    less, more = ("shorter", "longer") if unit else ("lower", "higher")
    size = f"{abs(paired.mean):,.0f} ± {paired.high - paired.mean:,.0f}{unit}"
    return f"its {what} is {size} {less if paired.mean < 0 else more}"
