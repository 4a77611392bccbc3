import pickle
from math import nan

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array

from graphpith import Column, Graph, UsageError

EDGES = st.lists(st.tuples(st.integers(-3, 12), st.integers(-3, 12)), max_size=40)


def named_rows(graph, adjacency):
    return {key: graph.keys[adjacency[node]].tolist() for node, key in enumerate(graph.keys.tolist())}


@given(EDGES)
def test_the_views_agree_with_networkx(edges):
    graph, directed = Graph.from_edges([u for u, _ in edges], [v for _, v in edges]), nx.DiGraph(edges)
    assert graph.keys.tolist() == sorted(directed)
    assert named_rows(graph, graph.directed) == {node: sorted(directed[node]) for node in directed}
    assert named_rows(graph, graph.undirected) == {n: sorted({*nx.all_neighbors(directed, n)} - {n}) for n in directed}


@pytest.mark.parametrize(
    ("keys", "ordered"),
    [
        ([10, 9, 10**12], [9, 10, 10**12]),
        (["10", "9", "-1"], ["-1", "9", "10"]),
        (["10", "9", "007"], ["007", "10", "9"]),
        ([10**20, 9], ["9", str(10**20)]),
        (["b", 1], ["1", "b"]),
    ],
)
def test_nodes_are_numbered_by_their_sorted_keys(keys, ordered):
    assert Graph.from_edges([], [], nodes=keys).keys.tolist() == ordered


def test_a_graph_cannot_be_changed_and_can_be_pickled():
    graph = pickle.loads(pickle.dumps(Graph(np.arange(2), [0], [1], labels={"A": np.array([1])})))
    for array in (graph.keys, graph.sources, graph.labels["A"], graph.undirected.indices):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Graph(np.arange(2), [0], [2]), "node numbers below 2"),
        (lambda: Graph.from_edges([1, 2], [3]), "one for each row"),
        (lambda: Graph.from_edges([1, None], [3, 4]), "no key"),
        (lambda: Graph.from_scipy(np.ones((2, 3))), "square"),
        (lambda: Graph.from_networkx(nx.Graph([(1, "1")])), "Two nodes have the key '1'"),
        (lambda: Graph.from_networkx(nx.Graph([(1, 2, {"more": {}})])), "'more' holds more than plain values"),
        (lambda: Graph.from_pandas(pd.DataFrame({"Source": [1], "target": [2]})), "Did you mean 'Source'"),
        (lambda: Graph.from_pandas(pd.DataFrame({"source": [1, None], "target": [2, 3]})), "Row 1 has no 'source'"),
    ],
)
def test_bad_parts_are_named(build, message):
    with pytest.raises(UsageError, match=message):
        build()


def test_a_column_keeps_values_of_different_types_apart():
    values = [1, 1.0, True, "1", (1,), (1.0,), 0.0, -0.0, b"1"]
    column = Column.of([*values, None, nan, nan, [1]])
    assert column.codes.tolist() == [*range(9), -1, 9, 9, 4]
    assert list(map(repr, column.to_list()[:10])) == list(map(repr, [*values, None]))


def test_networkx_round_trip_keeps_labels_types_and_properties():
    original = nx.MultiDiGraph([("b", "a", {"type": "KNOWS", "since": 1999}), ("b", "a", {"type": "LIKES"})])
    original.add_node("c", labels=("Admin", "Person"), age=7)
    assert nx.utils.graphs_equal(Graph.from_networkx(original).to_networkx(), original)


def test_pandas_and_scipy_round_trips():
    frame = pd.DataFrame({"source": [2, 1], "target": [1, 1], "type": ["A", "B"], "weight": [0.5, 2.0]})
    pd.testing.assert_frame_equal(Graph.from_pandas(frame).to_pandas(), frame)
    graph = Graph.from_scipy(csr_array([[0, 3.0], [0, 0]]))
    assert graph.to_scipy().toarray().tolist() == [[0, 1], [0, 0]]
    assert graph.relationship_properties["weight"].to_list() == [3.0]
