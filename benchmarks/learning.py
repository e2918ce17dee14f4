"""The price of fairness on luxembourg.toml. Arguments: nash, system-optimum."""

from functools import partial

import pandas as pd

from figures import Rows
from harness import OUT, judge, plan, probes_of, run_parts


def learned(method: str) -> Rows:
    folder = OUT / "learning" / method
    row = plan("luxembourg", method, folder) | judge(folder)
    table = pd.read_csv(folder / "iterations.csv")
    kept = table[table["kept"]].iloc[0]
    row |= {
        "iterations": len(table),
        "gap_percent": 100 * float(kept["gap"]),
        "model_mean_s": float(kept["model_mean_s"]),
    }
    return {f"learning {method}": row}


if __name__ == "__main__":
    methods = ("nash", "system-optimum")
    run_parts({name: (probes_of("luxembourg", name), partial(learned, name)) for name in methods})
