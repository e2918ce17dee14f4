"""luxembourg-60k.toml, under one unseen seed. Arguments name methods."""

from harness import UNSEEN_SEEDS, chosen, measure

if __name__ == "__main__":
    for method in chosen("joint", "fixed", "dynamic"):
        measure("luxembourg-60k", method, method, UNSEEN_SEEDS[:1])
