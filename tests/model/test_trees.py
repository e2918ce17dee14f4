"""Shortest-path trees, against Floyd and Warshall's algorithm."""

from itertools import pairwise

import numpy as np
import pytest
from scipy import sparse

from evacplan.model.trees import PathTree, reached_from


@pytest.mark.parametrize("seed", range(5))
def test_each_path_is_the_quickest_to_the_nearest_goal(seed):
    rng, goals = np.random.default_rng(seed), np.array([0, 1])
    direct_s = rng.uniform(1, 9, (12, 12)) * (rng.random((12, 12)) < 0.15)
    least_s = np.where(np.eye(12), 0, np.where(direct_s > 0, direct_s, np.inf))
    for via in range(12):
        least_s = np.minimum(least_s, least_s[:, [via]] + least_s[via])

    adjacency = sparse.csr_array(direct_s)
    tree = PathTree.to(goals, adjacency)
    assert tree.time_s == pytest.approx(least_s[:, goals].min(axis=1))
    for edge in np.flatnonzero(np.isfinite(tree.time_s)):
        path = tree.path(edge)
        assert path[-1] in goals
        assert sum(direct_s[hop] for hop in pairwise(path)) == pytest.approx(tree.time_s[edge])
    assert (reached_from(adjacency, np.arange(12) == 3) == np.isfinite(least_s[3])).all()
