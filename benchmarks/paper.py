"""The paper's methods on luxembourg.toml: their plans, their cost, and why `dynamic` gains."""

import pandas as pd

from harness import OUT, judge, plan, publish, verdict

DUAITERATE_BEST_S = 2123
"""The best of 20 iterations of `duaIterate.py --logit`, against which the target was set."""
SHELTERS = ("West", "North", "East", "South")


def main() -> None:
    rows = {}
    for method in ("nearest", "fixed", "dynamic"):
        folder = OUT / "paper" / method
        rows[method] = plan("luxembourg", method, folder) | judge(folder)
    for method in ("fixed", "dynamic"):
        folder = OUT / "paper" / f"{method}-one-trial"
        settings = (f"method.{method}.max_iterations=1", f"method.{method}.micro_iterations=0")
        rows[f"{method}, one trial"] = plan("luxembourg", method, folder, *settings) | judge(folder)
        # With room for everyone in any shelter, no capacity spreads the traffic for `fixed`.
        folder = OUT / "paper" / f"{method}-roomy"
        settings = [f"shelters.{name}.capacity_vehicles=2400" for name in SHELTERS]
        rows[f"{method}, roomy"] = plan("luxembourg", method, folder, *settings) | judge(folder)
    publish("paper", rows)

    verdict("clearance of fixed", rows["fixed"]["clearance_s"], 1.15 * DUAITERATE_BEST_S)
    for method in ("fixed", "dynamic"):
        row = rows[method]
        verdict(f"cost of {method} in replays", row["wall_s"] / row["replay_s"], 10)
        verdict(f"memory of {method} in MB", row["peak_mb"], 1500)
        trips = pd.read_csv(OUT / "paper" / method / "trips.csv")
        interval = pd.cut(trips["ready_s"], [-1, 300, 600, 900], labels=[1, 2, 3])
        print(pd.crosstab(interval, trips["shelter"]))


if __name__ == "__main__":
    main()
