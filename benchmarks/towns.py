"""`joint` against `dynamic` on other towns, with one set of defaults. Arguments name towns."""

from harness import chosen, measure

if __name__ == "__main__":
    for town in chosen("krems", "monaco", "newport"):
        for method in ("joint", "dynamic"):
            measure(town, method, town)
