"""The compiled trees against SciPy's."""

import numpy as np
import pytest
from scipy import sparse

from evacplan.model.trees import PathTree
from evacplan.routing.compiled_trees import Arcs, paths_along


@pytest.mark.parametrize("seed", range(30))
def test_times_are_scipys_and_each_path_takes_its_time(seed):
    rng = np.random.default_rng(seed)
    nodes = int(rng.integers(2, 60))
    tail, head = np.nonzero(rng.random((nodes, nodes)) < 3 / nodes)
    # Whole seconds make many ties, and some arcs are closed.
    arc_s = np.where(rng.random(len(tail)) < 0.1, np.inf, rng.integers(1, 6, len(tail)))
    roots, root_s = rng.choice(nodes, 2, replace=False), rng.uniform(1, 9, 2)
    tree = Arcs.of(tail, head, nodes).tree(arc_s, roots, root_s)
    matrix = sparse.csr_array((arc_s, (tail, head)), shape=(nodes, nodes))
    assert tree.time_s.tolist() == PathTree.through(roots, root_s, matrix).time_s[:-1].tolist()
    reached = np.flatnonzero(np.isfinite(tree.time_s))
    paths = paths_along(tree.onward, reached)
    for row, node in enumerate(reached):
        path = paths.row(row)
        first_s = root_s[roots.tolist().index(path[-1])]
        assert path[0] == node
        assert first_s + matrix.toarray()[path[1:], path[:-1]].sum() == pytest.approx(
            tree.time_s[node]
        )
