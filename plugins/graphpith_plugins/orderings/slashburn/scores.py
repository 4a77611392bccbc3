"""Algorithm 1 with hubs chosen by a score that must be computed anew in every round."""

from collections.abc import Callable
from typing import Any

import numpy as np

from graphpith.kit.kernels import Floats, Ints, kernel
from graphpith.plugin import Adjacency
from graphpith_plugins.orderings.slashburn.rounds import Peeling

_DAMPING, _PAGERANK_STEPS = 0.85, 30
_SOURCES = 32


def peel_by_score(adjacency: Adjacency, k: int, score: Callable[[Any], Floats]) -> Peeling:
    """`score` rates the nodes of what is left, given as a SciPy matrix. Ties go to the higher degree."""
    from scipy.sparse.csgraph import connected_components

    matrix, nodes = adjacency.to_scipy(), np.arange(len(adjacency), dtype=np.int32)
    hubs, rounds, component = [nodes[:0]], np.zeros_like(nodes), np.full_like(nodes, -1)
    while len(nodes) > k and matrix.nnz:
        degrees = np.diff(matrix.indptr)
        ranked = np.lexsort((-degrees, -score(matrix)))
        chosen = ranked[degrees[ranked] > 0][:k]
        rounds[nodes] += 1
        hubs.append(nodes[chosen])
        rest = np.delete(np.arange(len(nodes)), chosen)
        matrix, nodes = matrix[rest][:, rest], nodes[rest]
        labels = connected_components(matrix, directed=False)[1]
        in_giant = labels == np.bincount(labels).argmax()
        component[nodes] = np.where(in_giant, -1, nodes[np.unique(labels, return_index=True)[1]][labels])
        matrix, nodes = matrix[in_giant][:, in_giant], nodes[in_giant]
    return Peeling(np.concatenate(hubs), rounds, component)


def pagerank(matrix: Any) -> Floats:
    """Up to a common factor."""
    degrees, ranks = np.maximum(1, np.diff(matrix.indptr)), np.ones(matrix.shape[0])
    for _ in range(_PAGERANK_STEPS):
        ranks = 1 - _DAMPING + _DAMPING * (matrix @ (ranks / degrees))
    return ranks


def sampled_betweenness(random: np.random.Generator, matrix: Any) -> Floats:
    """Brandes's sums over the shortest paths from a few sources."""
    count = matrix.shape[0]
    totals = np.zeros(count)
    indptr, indices = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32)
    for source in random.choice(count, min(count, _SOURCES), replace=False).tolist():
        depths, queue = np.full((2, count), -1, dtype=np.int32)
        _add_dependencies(indptr, indices, source, depths, queue, *np.zeros((2, count)), totals)
    # Path counts overflow on a large mesh, where no node stands out anyway.
    return np.nan_to_num(totals)


@kernel
def _add_dependencies(
    indptr: Ints, indices: Ints, source: int, depths: Ints, queue: Ints, paths: Floats, through: Floats, totals: Floats
) -> None:
    queue[0], depths[source], paths[source] = source, 0, 1
    place, reached = 0, 1
    while place < reached:
        node = queue[place]
        for edge in range(indptr[node], indptr[node + 1]):
            neighbour = indices[edge]
            if depths[neighbour] < 0:
                queue[reached], depths[neighbour] = neighbour, depths[node] + 1
                reached += 1
            if depths[neighbour] == depths[node] + 1:
                paths[neighbour] += paths[node]
        place += 1
    for place in range(reached - 1, 0, -1):
        node = queue[place]
        for edge in range(indptr[node], indptr[node + 1]):
            if depths[indices[edge]] == depths[node] - 1:
                through[indices[edge]] += paths[indices[edge]] / paths[node] * (1 + through[node])
        totals[node] += through[node]
