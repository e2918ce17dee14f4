"""The report of `evacplan stress`: a plan under each disruption, beside the plan as made."""

from pathlib import Path

import pandas as pd

from evacplan.evaluation.intervals import Interval, by_seed
from evacplan.model.metrics import Metrics
from evacplan.report.estimates import source_of
from evacplan.report.headline import of_those_staying
from evacplan.report.pages import REPORT_FILE, render
from evacplan.report.seeds import cell, explanation, mean_rows
from evacplan.report.summary import engine_cautions
from evacplan.traffic.scoring import is_jam


def stress_rows(table: pd.DataFrame) -> list[list[str]]:
    """Tabulate the means under each stress, and the change in clearance time, paired by seed."""
    each = [by_seed(own, "clearance_s") for _, own in table.groupby("stress", sort=False)]
    changes = ["Change (s)", "", *(_change(Interval.of(own - each[0])) for own in each[1:])]
    rows = mean_rows(table.rename(columns={"stress": "Stress"}), ["Stress"])
    return [[*row[:2], change, *row[2:]] for row, change in zip(rows, changes, strict=True)]


def _change(paired: Interval) -> str:
    if paired.missing:
        return ""
    return cell(paired, "+,.0f") + ", within chance" * (paired.seeds > 1 and not paired.is_distinct)


def stress_headline(table: pd.DataFrame) -> str:
    """Say under how many stresses not everyone is safe or, failing that, the traffic locks up."""
    return _outcome(table) + of_those_staying(table)


def _outcome(table: pd.DataFrame) -> str:
    fails = table["clearance_s"].isna().groupby(table["stress"], sort=False).any()
    if fails.iloc[0]:
        return "Even with no stress, not everyone is safe."
    if fails.any():
        return f"Under {fails.sum()} of {len(fails) - 1} stresses, not everyone is safe."
    jams = _jammed(table).groupby(table["stress"], sort=False).any()
    if jams.any():
        where = f"under {jams.sum()} of {len(jams) - 1} stresses"
        where = "even with no stress" if jams.iloc[0] else where
        return (
            f"All who leave arrive, but the traffic locks up {where}, so those times are too good."
        )
    source = source_of(table["engine"])
    return f"In this {source}, all who leave are safe under every stress that was tried."


def _jammed(table: pd.DataFrame) -> "pd.Series[bool]":
    return pd.Series(map(is_jam, table["teleports"], table["vehicles"]), index=table.index)


def write_stress(metrics: Metrics, table: pd.DataFrame, path: Path) -> None:
    """Write the report from stress.csv (`table`) and the metrics of the run that was stressed."""
    kept, noted = table.dropna(subset="folder"), table.dropna(subset="diagnosis")
    render(
        "stress.html",
        path,
        title=metrics["scenario"],
        method=metrics["method"],
        headline=stress_headline(table),
        is_safe=table["clearance_s"].notna().all() and not _jammed(table).any(),
        cautions=engine_cautions(table.assign(mode=metrics["mode"])),
        means=stress_rows(table),
        links=[[(row.seed, f"{row.folder}/{REPORT_FILE}")] for row in kept.itertuples()],
        explanation=explanation(table["seed"].nunique()),
        findings=noted.drop_duplicates("stress").to_dict("records"),
        data={"charts": {}},
    )
