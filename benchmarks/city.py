"""luxembourg-60k.toml, in meso. Arguments name methods. The slow ones get one unseen seed."""

from harness import UNSEEN_SEEDS, chosen, measure

if __name__ == "__main__":
    for method in chosen("joint", "fixed", "dynamic"):
        measure("luxembourg-60k", method, method, UNSEEN_SEEDS[: None if method == "joint" else 1])
