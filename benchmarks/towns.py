"""`joint` against `dynamic` on other towns, with one set of defaults.

Arguments name a town and a method, as newport-dynamic does.
"""

from harness import chosen, measure

TOWNS, METHODS = ("krems", "monaco", "newport"), ("joint", "dynamic")

if __name__ == "__main__":
    for part in chosen(*(f"{town}-{method}" for town in TOWNS for method in METHODS)):
        measure(*part.split("-"), part)
