import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.linalg import eigsh

import graphpith
from graphpith import mine
from tests.support.mining import from_networkx, graphs, multigraph, tangle


def assert_top_pairs(result, matrix, k=10):
    """The right magnitudes, and orthonormal vectors that belong to the values."""
    values, vectors = np.array(result.metrics["eigenvalues"]), result.values
    assert result.converged
    np.testing.assert_allclose(np.abs(values), np.sort(np.abs(np.linalg.eigvalsh(matrix)))[::-1][:k], atol=1e-6)
    np.testing.assert_allclose(matrix @ vectors, vectors * values, atol=1e-5)
    np.testing.assert_allclose(vectors.T @ vectors, np.eye(len(values)), atol=1e-7)


@settings(max_examples=100)
@given(graphs(40), st.integers(1, 12))
def test_any_graph_agrees_with_a_dense_solver(graph, k):
    assert_top_pairs(mine(graph, "eigen", k=k), graph.to_scipy(directed=False).toarray(), k)


@pytest.mark.parametrize(
    "make",
    [
        lambda: nx.complete_graph(30),
        lambda: nx.star_graph(100),
        lambda: nx.cycle_graph(120),
        lambda: nx.hypercube_graph(8),
        lambda: nx.grid_2d_graph(15, 15, periodic=True),
        lambda: nx.disjoint_union_all([nx.barabasi_albert_graph(100, 2, seed=1)] * 4),
        lambda: nx.disjoint_union_all([nx.gnm_random_graph(400, 1200, seed=1), *[nx.complete_graph(7)] * 12]),
    ],
    ids=["clique", "star", "cycle", "cube", "torus", "copies", "cliques beside noise"],
)
def test_every_copy_of_a_repeated_eigenvalue_is_found(make):
    graph = from_networkx(make())
    assert_top_pairs(mine(graph, "eigen"), graph.to_scipy(directed=False).toarray())


@given(graphs())
def test_weights_add_up(graph):
    matrix = nx.to_numpy_array(multigraph(graph, directed=False))
    assert_top_pairs(mine(graph, "eigen", weight="weight"), matrix)


@given(graphs())
def test_a_directed_graph_gets_singular_values(graph):
    result, matrix = mine(graph, "eigen", directed=True), graph.to_scipy().toarray()
    values = np.array(result.metrics["singular_values"])
    np.testing.assert_allclose(values, np.linalg.svd(matrix, compute_uv=False)[:10], atol=1e-6)
    np.testing.assert_allclose(matrix @ result.values, result.columns["left"] * values, atol=1e-5)


def test_all_the_eigenvalues_count_the_triangles_exactly():
    graph = tangle()
    result, reference = mine(graph, "eigen", k=1000, block_nodes=16), nx.Graph(graph.to_scipy(directed=False))
    triangles, degrees = np.array(list(nx.triangles(reference).values())), graph.undirected.degrees
    np.testing.assert_allclose(result.columns["triangles"], triangles, atol=1e-6)
    assert result.metrics["triangles"] == pytest.approx(triangles.sum() / 3)
    for degree, nodes, mean, most in zip(*result.views["triangles_by_degree"].values(), strict=True):
        among = triangles[degrees == degree]
        assert (nodes, mean, most) == pytest.approx((len(among), among.mean(), among.max()), abs=1e-6)


def test_the_first_vector_is_positive_and_a_tie_goes_to_the_positive_value():
    result = mine(from_networkx(nx.star_graph(9)), "eigen", k=2)
    assert result.metrics["eigenvalues"] == pytest.approx([3, -3])
    assert (result.values[:, 0] > 0).all()


def test_the_limit_gives_the_best_so_far():
    result = mine(from_networkx(nx.path_graph(2000)), "eigen", max_iterations=40)
    assert (result.converged, result.iterations, result.values.shape) == (False, 40, (2000, 10))
    assert abs(result.metrics["eigenvalues"][0]) == pytest.approx(2, abs=0.05)


@pytest.mark.parametrize("name", ["as-oregon", "road-minnesota"])
def test_a_real_graph_agrees_with_eigsh(shared, name):
    graph = graphpith.read(shared / f"data/graphs/{name}.txt.gz")
    expected = eigsh(graph.to_scipy(directed=False), 10, return_eigenvectors=False)
    np.testing.assert_allclose(np.sort(mine(graph, "eigen").metrics["eigenvalues"]), np.sort(expected), atol=1e-8)
