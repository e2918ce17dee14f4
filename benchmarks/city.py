"""luxembourg-60k.toml. Name methods as arguments to run only those."""

import sys

import pandas as pd

from harness import OUT, UNSEEN_SEEDS, judge, plan, publish, verdict


def main(methods: list[str]) -> None:
    for method in methods:
        folder = OUT / "city" / method
        row = plan("luxembourg-60k", method, folder) | judge(folder, UNSEEN_SEEDS[:1])
        publish(f"city-{method}", {method: row})
        if method == "joint":
            print(pd.read_csv(folder / "iterations.csv").to_string())
            verdict("clearance", row["clearance_s"], 9500)
            verdict("teleports", row["teleports"], 299)
            verdict("wall time", row["wall_s"], 600)
            verdict("memory in MB", row["peak_mb"], 4000)
            verdict("check in s", row["check_s"], 5)
            verdict("report in MB", row["report_mb"], 15)


if __name__ == "__main__":
    main(sys.argv[1:] or ["joint", "fixed", "dynamic"])
