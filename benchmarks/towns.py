"""`joint` against `dynamic` on other towns, with one set of defaults. Arguments name towns."""

import sys

import pandas as pd

from harness import OUT, judge, plan, publish, verdict


def main(towns: list[str]) -> None:
    for town in towns:
        folders = {method: OUT / "towns" / f"{town}-{method}" for method in ("dynamic", "joint")}
        rows = {name: plan(town, name, folder) | judge(folder) for name, folder in folders.items()}
        publish(town, rows)
        print(pd.read_csv(folders["joint"] / "iterations.csv").to_string())
        for key in ("clearance_s", "mean_s"):
            verdict(f"{key} of joint over dynamic", rows["joint"][key] / rows["dynamic"][key], 1.02)


if __name__ == "__main__":
    main(sys.argv[1:] or ["krems", "monaco", "newport"])
