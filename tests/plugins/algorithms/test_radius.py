import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import shortest_path

import graphpith
from graphpith import mine
from tests.support.mining import from_networkx, graphs


def searched(graph, directed=False):
    """Each node's effective radius and the effective diameter, from all distances."""
    distances = shortest_path(graph.to_scipy(directed=directed), unweighted=True)
    rows = [np.sort(row[np.isfinite(row) & (row > 0)]).astype(int) for row in distances]
    radii = [row[-(-9 * len(row) // 10) - 1] if len(row) else 0 for row in rows]
    within = np.cumsum(np.bincount(np.concatenate(rows), minlength=1))
    return np.array(radii), np.interp(0.9 * within[-1], within, np.arange(len(within)))


@given(graphs(), st.booleans())
def test_a_small_graph_is_exact(graph, directed):
    result, (radii, diameter) = mine(graph, "radius", directed=directed, block_nodes=8), searched(graph, directed)
    assert result.values.tolist() == radii.tolist()
    assert result.metrics["effective_diameter"] == pytest.approx(diameter)
    assert [column.tolist() for column in result.views["radius_distribution"].values()] == [
        column.tolist() for column in np.unique_counts(radii)
    ]


@pytest.mark.parametrize(
    "make",
    [
        lambda: nx.grid_2d_graph(30, 30),
        lambda: nx.barabasi_albert_graph(1000, 2, seed=1),
        lambda: nx.gnm_random_graph(1200, 700, seed=1),
        lambda: nx.path_graph(300),
    ],
    ids=["grid", "skewed", "shattered", "path"],
)
def test_registers_come_within_five_percent(make):
    graph = from_networkx(make())
    result, (radii, diameter) = mine(graph, "radius", exact_up_to=0), searched(graph)
    assert not result.metrics["exact"]
    assert result.metrics["effective_diameter"] == pytest.approx(diameter, rel=0.05)
    assert np.abs(result.values - radii).mean() <= 0.05 * radii.mean()


def test_a_real_graph(shared):
    graph = graphpith.read(shared / "data/graphs/road-minnesota.txt.gz")
    diameter = searched(graph)[1]
    assert mine(graph, "radius").metrics["effective_diameter"] == pytest.approx(diameter)
    assert mine(graph, "radius", exact_up_to=0).metrics["effective_diameter"] == pytest.approx(diameter, rel=0.05)
