"""Structures planted among the nodes of a graph, and how well a summary finds them."""

from itertools import combinations, product

import numpy as np

from graphpith import Graph

DENSITIES = {"clique": 1.0, "near-clique": 0.6, "bipartite": 0.8}


def plant(graph, plans, seed):
    """A plan is a shape, a size, and the nodes shared with the one before. Returns the graph and the sets."""
    random = np.random.default_rng(seed)
    unused, planted, edges = random.permutation(graph.node_count).tolist(), [], []
    for shape, size, shared in plans:
        nodes = (planted[-1][:shared] if shared else []) + [unused.pop() for _ in range(size - shared)]
        nodes = random.permutation(nodes).tolist()
        pairs = product(nodes[: size // 2], nodes[size // 2 :]) if shape == "bipartite" else combinations(nodes, 2)
        edges += [pair for pair in pairs if random.random() < DENSITIES[shape]]
        planted.append(nodes)
    first, second = np.array(edges).T
    return Graph(graph.keys, np.append(graph.sources, first), np.append(graph.targets, second)), list(map(set, planted))


def best_jaccard(summary, nodes):
    found = (set(structure.members().tolist()) for structure in summary.structures)
    return max((len(nodes & members) / len(nodes | members) for members in found), default=0.0)
