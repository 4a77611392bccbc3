from functools import partial

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphpith
from graphpith import Graph, UsageError
from graphpith.testing import sample_graphs
from graphpith_plugins.orderings.slashburn import CORE, SPOKE
from graphpith_plugins.orderings.slashburn.incremental import peel_incrementally
from graphpith_plugins.orderings.slashburn.rescanning import peel_by_rescanning
from graphpith_plugins.orderings.slashburn.scores import pagerank, sampled_betweenness
from tests.support.multigraphs import multigraphs


def simple(graph):
    return nx.from_scipy_sparse_array(graph.to_scipy(directed=False))


def literal_hubs(current, k, greedy):
    hubs, degree = [], dict(current.degree)
    while len(hubs) < k and max(degree.values(), default=0) > 0:
        hubs.append(min(degree, key=lambda node: (-degree[node], node)))
        del degree[hubs[-1]]
        for neighbour in degree.keys() & current[hubs[-1]] if greedy else ():
            degree[neighbour] -= 1
    return hubs


@pytest.mark.parametrize(
    ("peel", "greedy"),
    [
        (peel_by_rescanning, False),
        (partial(peel_incrementally, greedy=False), False),
        (partial(peel_incrementally, greedy=True), True),
    ],
    ids=["rescanning", "incremental", "greedy"],
)
@settings(max_examples=150)
@given(multigraphs(120), st.integers(1, 5))
def test_every_round_is_that_of_algorithm_1(peel, greedy, graph, k):
    peeling, current = peel(graph.undirected, k), simple(graph)
    hubs, back, number = [], [], 0
    while len(current) > k and (chosen := literal_hubs(current, k, greedy)):
        hubs, number = hubs + chosen, number + 1
        assert set(peeling.round[chosen]) == {number}
        current.remove_nodes_from(chosen)
        parts = sorted(map(sorted, nx.connected_components(current)), key=lambda part: (-len(part), part))
        # Of two largest components, either may be the giant.
        spokes = [part for part in parts if (peeling.role[part[0]], peeling.round[part[0]]) == (SPOKE, number)]
        assert [len(part) for part in parts if part not in spokes] == [len(parts[0])]
        for part in spokes:
            assert set(zip(peeling.component[part], peeling.round[part], strict=True)) == {(part[0], number)}
            current.remove_nodes_from(part)
        back = [node for part in spokes for node in part] + back
    assert np.flatnonzero(peeling.role == CORE).tolist() == sorted(current)
    assert peeling.order().tolist() == hubs + sorted(current) + back


def test_roles_rounds_and_wing_width():
    graph = Graph.from_edges(["hub", "hub", "hub", "hub", "a", "b"], ["a", "b", "c", "leaf", "b", "c"])
    result = graphpith.order(graph, k=1)
    table = result.table()
    assert list(zip(table["node"], table["role"], table["round"], strict=True)) == [
        ("hub", "hub", 1),
        ("b", "hub", 2),
        ("a", "core", 2),
        ("c", "spoke", 2),
        ("leaf", "spoke", 1),
    ]
    assert result.metrics["wing_width"] == 2 / 5
    assert result.annotations().node_columns.keys() == {"Position", "OrderRole", "OrderRound"}


def test_spokes_can_be_sorted_by_their_hub():
    graph = Graph.from_edges([0, 0, 0, 0, 1, 1, 1, 8], [2, 4, 6, 8, 3, 5, 9, 9])
    assert graph.keys[graphpith.order(graph, k=2).order].tolist() == [0, 1, 8, 9, 2, 3, 4, 5, 6]
    assert graph.keys[graphpith.order(graph, k=2, sort_spokes=True).order].tolist() == [0, 1, 8, 9, 3, 5, 2, 4, 6]


def test_scores_agree_with_networkx():
    reference = nx.les_miserables_graph().subgraph(list(nx.les_miserables_graph())[:30])
    matrix = nx.to_scipy_sparse_array(reference, weight=None, dtype=float)
    ranks = pagerank(matrix)
    assert ranks / ranks.sum() == pytest.approx(list(nx.pagerank(reference, weight=None).values()), abs=1e-3)
    exact = list(nx.betweenness_centrality(reference, normalized=False).values())
    assert sampled_betweenness(np.random.default_rng(0), matrix) / 2 == pytest.approx(exact)


def test_betweenness_takes_a_bridge_that_degree_does_not():
    graph = Graph.from_networkx(nx.barbell_graph(6, 1))
    first = {score: graphpith.order(graph, k=1, hub_score=score).order[0] for score in ("degree", "betweenness")}
    assert first == {"degree": 5, "betweenness": 6}


def test_greedy_needs_degrees():
    with pytest.raises(UsageError, match="k=1"):
        graphpith.order(sample_graphs()["star"], greedy=True, hub_score="pagerank")
