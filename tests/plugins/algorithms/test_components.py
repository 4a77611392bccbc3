from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphpith
from graphpith import Graph, mine
from tests.support.mining import graphs, multigraph


@given(graphs(), st.booleans())
def test_each_node_gets_the_least_key_of_its_component(graph, shortcut):
    result = mine(graph, "components", shortcut=shortcut, block_nodes=8)
    parts = list(nx.connected_components(multigraph(graph, directed=False)))
    assert dict(enumerate(result.values.tolist())) == {node: min(part) for part in parts for node in part}
    sizes = result.views["component_sizes"]
    assert list(zip(sizes["size"], sizes["components"], strict=True)) == sorted(Counter(map(len, parts)).items())
    assert result.metrics["components"] == len(parts)


@pytest.mark.parametrize("shortcut", [True, False])
def test_names_come_from_integer_keys_in_any_order_or_else_from_node_numbers(shortcut):
    numbers = Graph(np.array([9, -4, 7, 8]), np.array([0, 2]), np.array([1, 3]))
    assert mine(numbers, "components", shortcut=shortcut).values.tolist() == [-4, -4, 7, 7]
    assert mine(Graph.from_edges("ac", "bd"), "components", shortcut=shortcut).values.tolist() == [0, 0, 2, 2]


@pytest.mark.parametrize(
    "order", [np.arange, lambda count: np.arange(count)[::-1], np.random.default_rng(0).permutation]
)
def test_a_path_of_a_million_nodes_takes_one_pass(order):
    path = order(1_000_000)
    result = mine(Graph(np.arange(len(path)), path[:-1], path[1:]), "components")
    assert (result.iterations, result.values.max()) == (1, 0)


def test_without_the_shortcut_a_path_takes_a_product_for_each_hop():
    assert mine(Graph.from_edges(range(30), range(1, 31)), "components", shortcut=False).iterations == 31


def test_direction_is_ignored_with_a_warning(caplog):
    result = mine(Graph.from_edges([1, 3], [2, 2]), "components", directed=True)
    assert (result.values.tolist(), result.options["directed"]) == ([1, 1, 1], False)
    assert "ignores the option directed" in caplog.text


def test_a_real_graph(shared):
    result = mine(graphpith.read(shared / "data/graphs/ca-GrQc.txt.gz"), "components")
    assert (result.metrics["components"], result.metrics["largest_component"]) == (355, 4158)
