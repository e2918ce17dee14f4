"""The paper's methods on luxembourg.toml. Arguments: nearest, fixed, dynamic, variants."""

import pandas as pd

from harness import OUT, chosen, judge, measure, plan, publish

SHELTERS = ("West", "North", "East", "South")


def variants() -> None:
    """What the gain of `dynamic` over `fixed` depends on."""
    rows = {}
    for method in ("fixed", "dynamic"):
        folder = OUT / "paper" / f"{method}-one-trial"
        settings = (f"method.{method}.max_iterations=1", f"method.{method}.micro_iterations=0")
        rows[f"{method}, one trial"] = plan("luxembourg", method, folder, *settings) | judge(folder)
        # With room for everyone in any shelter, no capacity spreads the traffic for `fixed`.
        folder = OUT / "paper" / f"{method}-roomy"
        settings = [f"shelters.{name}.capacity_vehicles=2400" for name in SHELTERS]
        rows[f"{method}, roomy"] = plan("luxembourg", method, folder, *settings) | judge(folder)
    publish("paper-variants", rows)


def main() -> None:
    for part in chosen("nearest", "fixed", "dynamic", "variants"):
        if part == "variants":
            variants()
            continue
        trips = pd.read_csv(measure("luxembourg", part, part) / "trips.csv")
        interval = pd.cut(trips["ready_s"], [-1, 300, 600, 900], labels=[1, 2, 3])
        print(pd.crosstab(interval, trips["shelter"]))


if __name__ == "__main__":
    main()
