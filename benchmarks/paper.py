"""The paper's methods on luxembourg.toml. Arguments: nearest, fixed, dynamic, variants."""

import pandas as pd

from figures import Rows
from harness import OUT, chosen, judge, measure, plan, probes_of, publish

SHELTERS = ("West", "North", "East", "South")


def variants() -> Rows:
    """What the gain of `dynamic` over `fixed` depends on."""
    rows = {}
    for method in ("fixed", "dynamic"):
        folder = OUT / "paper" / f"{method}-one-trial"
        settings = (f"method.{method}.max_iterations=1", f"method.{method}.micro_iterations=0")
        rows[f"variants {method} one-trial"] = plan(
            "luxembourg", method, folder, *settings
        ) | judge(folder)
        # With room for everyone in any shelter, no capacity spreads the traffic for `fixed`.
        folder = OUT / "paper" / f"{method}-roomy"
        settings = [f"shelters.{name}.capacity_vehicles=2400" for name in SHELTERS]
        rows[f"variants {method} roomy"] = plan("luxembourg", method, folder, *settings) | judge(
            folder
        )
    return rows


def main() -> None:
    for part in chosen("nearest", "fixed", "dynamic", "variants"):
        if part == "variants":
            publish(part, probes_of("luxembourg", "fixed", "dynamic"), variants)
            continue
        trips = pd.read_csv(measure("luxembourg", part, part) / "trips.csv")
        interval = pd.cut(trips["ready_s"], [-1, 300, 600, 900], labels=[1, 2, 3])
        print(pd.crosstab(interval, trips["shelter"]))


if __name__ == "__main__":
    main()
