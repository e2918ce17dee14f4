"""`zonal` against no plan and against `joint`, with one set of defaults.

Arguments name a town and a case, as krems-follow, krems-quarter and krems-unmanaged do. Further
ones are roxborough-joint, officers and zones.
"""

from functools import partial

from figures import Rows
from harness import (
    OUT,
    judge,
    metrics_of,
    plan,
    probes_of,
    run_parts,
    with_no_plan,
)

SMALL = ("control.officers=6", "control.signal_plans=6")
TOWNS = {
    "krems": SMALL,
    "monaco": SMALL,
    "newport": SMALL,
    "roxborough": SMALL,
    "luxembourg": ("control.officers=10", "control.signal_plans=30"),
    "paradise": (),
}
SHARES = {"follow": 0, "quarter": 0.25}
CURVES = {"officers": ("control.officers", (0, 2, 12)), "zones": ("orders.max_zones", (12, 40))}
"""In Krems, with a quarter ignoring. The row of krems-quarter has 6 officers and 25 zones."""
COUNTS = ("zones", "officers", "signal_plans", "reversals", "gates")


def ordered(town: str, name: str, share: float, *settings: str) -> Rows:
    folder = OUT / "zonal" / f"{town}-{name}"
    cost = plan(town, "zonal", folder, *TOWNS[town], f"drivers.ignoring_share={share}", *settings)
    counts = {key: metrics_of(folder)["zonal"][key] for key in COUNTS}
    return {f"zonal {town} {name}": cost | counts | judge(folder)}


def unmanaged(town: str) -> Rows:
    return {f"{town} unmanaged": with_no_plan(town)}


def joint(town: str) -> Rows:
    folder = OUT / town / "joint"
    return {f"{town} joint": plan(town, "joint", folder) | judge(folder)}


def curve(name: str) -> Rows:
    (key, counts), rows = CURVES[name], {}
    for count in counts:
        rows |= ordered("krems", f"{name}-{count}", SHARES["quarter"], f"{key}={count}")
    return rows


if __name__ == "__main__":
    parts = {name: (probes_of("krems", "zonal"), partial(curve, name)) for name in CURVES}
    parts["roxborough-joint"] = probes_of("roxborough", "joint"), partial(joint, "roxborough")
    for town in TOWNS:
        for name, share in SHARES.items():
            parts[f"{town}-{name}"] = probes_of(town, "zonal"), partial(ordered, town, name, share)
        # paper.py has Luxembourg with no plan.
        if town != "luxembourg":
            parts[f"{town}-unmanaged"] = probes_of(town, "unmanaged"), partial(unmanaged, town)
    run_parts(parts)
