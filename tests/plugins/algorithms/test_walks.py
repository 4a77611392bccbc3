import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphpith
from graphpith import Graph, UsageError, mine
from tests.support.mining import graphs, multigraph, tangle, weighted


def exact(graph, directed=True, **options):
    scores = nx.pagerank(multigraph(graph, directed), tol=1e-14, max_iter=2000, **options)
    return np.array([scores[node] for node in range(graph.node_count)])


@given(graphs(), st.booleans(), st.sampled_from([None, "weight"]), st.sampled_from([0, 0.5, 0.85]))
def test_pagerank_is_within_its_tolerance_of_networkx(graph, directed, weight, damping):
    result = mine(graph, "pagerank", directed=directed, weight=weight, damping_factor=damping, block_nodes=8)
    assert result.converged
    assert np.abs(result.values - exact(graph, directed, weight=weight, alpha=damping)).sum() <= 1e-6
    assert result.values.sum() == pytest.approx(1)


@given(graphs(), st.data())
def test_rwr_is_personalised_pagerank(graph, data):
    chosen = data.draw(st.lists(st.integers(0, graph.node_count - 1), min_size=1, max_size=3))
    result = mine(graph, "rwr", source_nodes=chosen, block_nodes=8)
    assert np.abs(result.values - exact(graph, weight=None, personalization=dict.fromkeys(chosen, 1))).sum() <= 1e-6


def test_pagerank_on_a_real_graph(shared):
    graph = graphpith.read(shared / "data/graphs/as-oregon.txt.gz")
    assert np.abs(mine(graph, "pagerank").values - exact(graph)).sum() <= 1e-6


def test_the_iteration_limit_is_reported(caplog):
    result = mine(tangle(), "pagerank", max_iterations=3)
    assert (result.iterations, result.converged) == (3, False)
    assert "limit of 3 iterations" in caplog.text
    assert "short of convergence" in result.headline


def test_a_key_is_the_same_as_text_and_as_a_number():
    graph = Graph.from_edges([7, 8], [8, 9])
    assert (
        mine(graph, "rwr", source_nodes=["7", 7]).values.tolist() == mine(graph, "rwr", source_nodes=7).values.tolist()
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [({}, "source_nodes is required"), ({"source_nodes": []}, "nowhere"), ({"source_nodes": [1, "x"]}, "key 'x'")],
)
def test_rwr_needs_nodes_that_exist(options, message):
    with pytest.raises(UsageError, match=message):
        mine(Graph.from_edges([1], [2]), "rwr", **options)


def test_a_negative_weight_is_refused():
    with pytest.raises(UsageError, match="goes down to -2"):
        mine(weighted(Graph.from_edges([1, 1], [2, 3]), [5, -2]), "pagerank", weight="weight")
