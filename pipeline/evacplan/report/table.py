"""Tables of several runs' figures side by side, as in Table 3 of Idoudi et al. (2022)."""

from collections.abc import Mapping, Sequence

import pandas as pd

from evacplan.evaluation.result import Result

_ROWS = {
    "clearance_s": ("Clearance time (s)", ",.0f"),
    "teleports": ("Teleports", ",d"),
    "lower_bound_s": ("Lower bound (s)", ",.0f"),
    "above_bound": ("Above the bound", ".0%"),
    "clearance90_s": ("90% clearance time (s)", ",.0f"),
    "zone_left_s": ("All have left the zone (s)", ",.0f"),
    "zone_left90_s": ("90% have left the zone (s)", ",.0f"),
    "mean_evacuation_s": ("Mean evacuation time (s)", ",.1f"),
    "mean_waiting_s": ("Mean waiting time (s)", ",.1f"),
    "mean_hold_s": ("Mean hold at home (s)", ",.1f"),
    "atd_s": ("Average travel delay, ATD (s)", ",.1f"),
    "aetd_s": ("Average evacuation delay, AETD (s)", ",.1f"),
    "mean_speed_mps": ("Mean speed (m/s)", ".1f"),
    "vehicles": ("Vehicles", ",d"),
    "arrived": ("Arrived", ",d"),
    "overtaken": ("Overtaken by the hazard", ",d"),
    "cut_off": ("Cut off by closed roads", ",d"),
    "runtime_s": ("Run time (s)", ",.0f"),
}
_IF_ANY = ("overtaken", "cut_off")
_WHOLE_WALKS = {
    "mean_s": "Mean time, had nobody been stopped (s)",
    "last_s": "Last arrival, had nobody been stopped (s)",
}


FIGURES = (*_ROWS, "people", "people_not_safe")
_LAST = ("people_staying",)


def figures(
    runs: Sequence[Mapping[str, object]], before: Sequence[str] = (), after: Sequence[str] = ()
) -> pd.DataFrame:
    """Tabulate the figures of these runs, a row for each.

    `before` and `after` name further keys of the metrics, as columns around the usual ones.
    """
    keys = [*before, "method", "engine", "seed", *FIGURES, *after, *_LAST]
    table = pd.DataFrame([{key: metrics.get(key) for key in keys} for metrics in runs])
    return table.astype(dict.fromkeys(FIGURES + _LAST, float))


def readable_rows(results: Sequence[Result], omitted: Sequence[str] = ()) -> list[list[str]]:
    """Format the figures for a reader: each row has a label, then its value in each result."""
    first = results[0].metrics
    # A walk ends at the zone's edge, so these would only repeat the clearance times.
    omitted = [*omitted, *["zone_left_s", "zone_left90_s"] * (first["mode"] == "walk")]
    # The queue model lifts nobody out of a jam, so its 0 would prove nothing.
    omitted += ["teleports"] * all(result.metrics["engine"] == "queue" for result in results)
    labels = {"vehicles": results[0].counting}
    labels |= {"overtaken": "Too late"} if first["deadline_s"] else {}
    runs: list[Mapping[str, object]] = [result.metrics for result in results]
    rows = [
        [labels.get(key, label), *(_cell(run[key], form) for run in runs)]
        for key, (label, form) in _ROWS.items()
        if key not in omitted and (key not in _IF_ANY or any(run[key] for run in runs))
    ]
    risks = [risk for result in results if (risk := result.metrics["risk"])]
    if len(risks) == len(results):
        rows.insert(2, ["Risk (person-minutes)", *(_cell(risk["total"], ",.0f") for risk in risks)])
    walks = [own for result in results if (own := result.metrics["whole_walks"])]
    if len(walks) == len(results) and any(run["clearance_s"] is None for run in runs):
        for key, label in _WHOLE_WALKS.items():
            rows.append([label, *(_cell(own[key], ",.0f") for own in walks)])
    return rows


def _cell(value: object, form: str) -> str:
    return "none" if value is None else format(value, form)
