"""The graphs that every contract check runs on."""

from itertools import combinations, pairwise, product

import numpy as np

from graphpith.graph.graph import Graph


def sample_graphs() -> dict[str, Graph]:
    """Small graphs of the shapes that break methods, by name."""
    clique = list(combinations(range(12), 2))
    star = [(20, spoke) for spoke in range(21, 45)]
    core = list(product(range(50, 56), range(60, 70)))
    path = list(pairwise(range(80, 110)))
    skewed = (150 * np.random.default_rng(0).random((600, 2)) ** 2).astype(int).tolist()
    return {
        "empty": _graph([]),
        "no edges": _graph([], nodes=range(5)),
        "one edge": _graph([(0, 1)]),
        "loops and repeats": _graph([(0, 0), (0, 1), (0, 1), (1, 0), (1, 2), (3, 3)]),
        "clique": _graph(clique),
        "star": _graph(star),
        "path": _graph(path),
        "disconnected": _graph([*clique, *star, *core, *path], nodes=range(200, 203)),
        "skewed": _graph(skewed),
    }


def _graph(edges: list[tuple[int, int]], nodes: range = range(0)) -> Graph:
    return Graph.from_edges([source for source, _ in edges], [target for _, target in edges], nodes=nodes)
