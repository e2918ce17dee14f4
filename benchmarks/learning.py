"""`nash` beside `system-optimum` on luxembourg.toml: the price of fairness."""

import pandas as pd

from harness import OUT, judge, plan, publish


def main() -> None:
    rows = {}
    for method in ("nash", "system-optimum"):
        folder = OUT / "learning" / method
        rows[method] = plan("luxembourg", method, folder) | judge(folder)
        table = pd.read_csv(folder / "iterations.csv")
        kept = table[table["kept"]].iloc[0]
        rows[method] |= {
            "iterations": len(table),
            "gap_percent": 100 * float(kept["gap"]),
            "model_mean_s": float(kept["model_mean_s"]),
        }
    publish("learning", rows)


if __name__ == "__main__":
    main()
