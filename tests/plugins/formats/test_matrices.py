"""Matrix Market, METIS, hMETIS and communities."""

import numpy as np
import pytest
import scipy.io
import scipy.sparse

import graphpith
from graphpith import UsageError
from tests.support.files import by_key, content, groups, pairs, read_content

BANNER = "%%MatrixMarket matrix coordinate pattern general\n"
VALUES = np.array([[0, 2, 0], [2, 0, -3], [0, -3, 5]])


def weights(graph):
    return graph.relationship_properties["weight"].to_list()


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
@pytest.mark.parametrize(
    "matrix", [VALUES, VALUES / 3, scipy.sparse.coo_array(VALUES), scipy.sparse.coo_array(VALUES / 3)]
)
def test_what_scipy_writes(tmp_path, matrix, symmetry):
    scipy.io.mmwrite(tmp_path / "m.mtx", matrix, symmetry=symmetry)
    graph = graphpith.read(tmp_path / "m.mtx")
    cells = scipy.sparse.coo_array(scipy.sparse.tril(matrix) if symmetry == "symmetric" else matrix)
    expected = zip(cells.row + 1, cells.col + 1, cells.data, strict=True)
    assert dict(zip(pairs(graph), weights(graph), strict=True)) == {
        (row, column): value for row, column, value in expected
    }


def test_a_rectangular_matrix_is_bipartite_and_keeps_its_shape(tmp_path):
    graph = read_content(tmp_path, BANNER + "2 11 2\n1 1\n2 11\n", "m.mtx")
    assert (graph.node_count, pairs(graph)) == (13, [("row:1", "column:1"), ("row:2", "column:11")])
    graphpith.copy(graph, tmp_path / "copy.mtx")
    assert (scipy.io.mmread(tmp_path / "copy.mtx") != scipy.io.mmread(tmp_path / "m.mtx")).nnz == 0


def test_a_complex_matrix_and_one_with_no_banner(tmp_path):
    graph = read_content(
        tmp_path, "%MatrixMarket MATRIX Coordinate Complex Hermitian\r\n2 2 1\r\n\r\n 2\t1 3 4\r\n", "m"
    )
    assert (weights(graph), graph.relationship_properties["imaginary"].to_list()) == ([3.0], [4.0])
    assert pairs(read_content(tmp_path, "3 3 1\n1 2\n", "m.mtx")) == [(1, 2)]


def test_metis_with_every_kind_of_weight(tmp_path):
    graph = read_content(tmp_path, "% about\n3 1 111 2\n9 1 2 3 7\n% between\n8 3 4\n7 5 6 1 7\n", "g.metis")
    assert (pairs(graph), weights(graph)) == ([(1, 3), (3, 1)], [7, 7])
    assert [by_key(graph, name)[2] for name in ("size", "weight", "weight2")] == [8, 3, 4]


def test_a_blank_line_in_metis_is_a_node(tmp_path):
    assert pairs(read_content(tmp_path, "4 1\n\n3\n2\n\n\n", "g.graph")) == [(2, 3), (3, 2)]


def test_a_graph_file_is_metis_only_if_its_counts_fit(tmp_path):
    assert read_content(tmp_path, "3 3\n2 3\n1 3\n1 2\n", "triangle.graph").relationship_count == 6
    assert pairs(read_content(tmp_path, "1 2\n2 3\n", "pairs.graph")) == [(1, 2), (2, 3)]


def test_hmetis_weights(tmp_path, caplog):
    graph = read_content(tmp_path, "2 3 11\n5 1 3 3\n1 2\n7\n8\n9\n", "h.hgr")
    assert (groups(graph), by_key(graph, "weight")) == ([[1, 3], [2]], {1: 7, 2: 8, 3: 9})
    assert "not used" in caplog.text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("# groups\n1\t20\t3\n\n#old\n3 4,\n", [[1, 3, 20], [3, 4]]),
        ("a b c\n#c d\n", [["a", "b", "c"], ["#c", "d"]]),
        ("New York, Rio\nRio,,\n", [["New York", "Rio"], ["Rio"]]),
        ("R&amp;D,Sales\nIT,Sales\n", [["R&amp;D", "Sales"], ["IT", "Sales"]]),
        ("Doe, J.\tRoe, A.\nPoe, E.\tRoe, A.\n", [["Doe, J.", "Roe, A."], ["Poe, E.", "Roe, A."]]),
        ('"a,b" c\n007 7\n', [["a,b", "c"], ["007", "7"]]),
    ],
)
def test_communities(tmp_path, text, expected):
    graph = read_content(tmp_path, text, "top.cmty.txt")
    assert (groups(graph), graph.relationship_count) == (expected, 0)
    assert content(read_content(tmp_path, text, "groups.csv", format="communities")) == content(graph)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("m.mtx", BANNER + "2 2 3\n1 1\n", "claims 3 entries, but the file holds 1"),
        ("m.mtx", BANNER + "2 2 1\n1 1\n2 2\n", "claims 1 entries, but the file holds 2"),
        ("m.mtx", BANNER + "2 2 2\n1 1\n% c\n0 1\n", "line 5: '0' is not between 1 and 2"),
        ("m.mtx", BANNER + "2 2 1\n1 x\n", "line 3: 'x' is not a whole number"),
        ("m.mtx", BANNER + "2 2 1\n1 1 1\n", "line 3: an entry of this matrix has 2"),
        ("m.mtx", BANNER, "expected a header"),
        ("m.mtx", "%%MatrixMarket vector coordinate real general\n1 1\n", "banner"),
        ("g.metis", "3 1\n2\n1\n", "claims 3 nodes"),
        ("g.metis", "2 5\n2\n1\n", "claims 5 edges"),
        ("g.metis", "3 1\n2\n3\n\n", "line 2: node 1 lists 2, which does not list it back"),
        ("g.metis", "2 1 1\n2 5\n1\n", "line 3: the line lacks a weight"),
        ("h.hgr", "2 2\n1 2\n", "claims 2 lines"),
        ("h.hgr", "1 2\n1 3\n", "line 2: '3' is not between"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, name, text, message):
    with pytest.raises(UsageError, match=f"{name}.*{message}"):
        read_content(tmp_path, text, name)
