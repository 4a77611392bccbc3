"""Graphs and references for the tests of mining."""

from dataclasses import dataclass, replace
from typing import Annotated

import networkx as nx
import numpy as np
from hypothesis import strategies as st

from graphpith import Column, Graph
from graphpith.plugin import GimV, Option


@dataclass(frozen=True)
class Distance(GimV):
    """The length of the shortest path from one node."""

    name = "distance"
    directed = True
    combine2, combine_all = "plus", "min"
    start_node: Annotated[int | str, Option("The key of the node to start from.")] = 0

    def start(self, nodes):
        return np.where(nodes.among([self.start_node]), 0, np.inf)

    def assign(self, values, combined, nodes):
        return np.minimum(values, combined)


def weighted(graph, weights):
    return replace(graph, relationship_properties={"weight": Column.of(weights)})


@st.composite
def graphs(draw, most_nodes=24):
    """With dangling and isolated nodes, self-loops, parallel relationships, and weights that may be 0."""
    count = draw(st.integers(1, most_nodes))
    node = st.integers(0, count - 1)
    rows = draw(st.lists(st.tuples(node, node, st.sampled_from([0.0, 0.1, 1.0, 2.5, 7.0])), max_size=3 * count))
    sources, targets, weights = np.array(rows).reshape(-1, 3).T
    return weighted(Graph(np.arange(count), sources.astype(int), targets.astype(int)), weights)


def tangle(nodes=60, relationships=200, seed=0):
    """A skewed multigraph in two parts, whose keys are not its node numbers."""
    random = np.random.default_rng(seed)
    ends = (nodes * random.random((2, relationships)) ** 2).astype(int)
    ends = np.column_stack([ends, [[nodes, nodes + 1], [nodes + 1, nodes + 2]]])
    return weighted(Graph.from_edges(*(7 * ends - 20)), random.integers(1, 9, ends.shape[1]) / 4)


def from_networkx(graph):
    graph = nx.convert_node_labels_to_integers(graph)
    return Graph.from_edges([u for u, _ in graph.edges], [v for _, v in graph.edges], nodes=graph)


def multigraph(graph, directed):
    """By node number."""
    reference = nx.empty_graph(graph.node_count, nx.MultiDiGraph if directed else nx.MultiGraph)
    column = graph.relationship_properties.get("weight")
    weights = [1] * graph.relationship_count if column is None else column.to_list()
    reference.add_weighted_edges_from(zip(graph.sources.tolist(), graph.targets.tolist(), weights, strict=True))
    return reference


def assert_same(found, expected):
    """Equal but for rounding, in every column, figure and view."""
    assert found.keys.tolist() == expected.keys.tolist()
    assert found.metrics.keys() == expected.metrics.keys()
    for name, value in expected.metrics.items():
        assert found.metrics[name] == value or np.allclose(found.metrics[name], value), name
    tables = [(found.columns, expected.columns), *zip(found.views.values(), expected.views.values(), strict=True)]
    for left, right in tables:
        assert left.keys() == right.keys()
        for name in right:
            np.testing.assert_allclose(left[name], right[name], rtol=1e-9, atol=1e-10, err_msg=name)
