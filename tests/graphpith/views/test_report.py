import re
from dataclasses import replace
from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest

import graphpith
from graphpith import Graph, UsageError
from tests.support.browser import report_data
from tests.support.shapes import MARKUP, summary_of


def test_the_page_may_load_nothing(summary_report):
    text = summary_report.read_text(encoding="utf-8")
    policy = re.search(r'Content-Security-Policy" content="(.*?)"', text)[1]
    assert policy.startswith("default-src 'none'; ")
    assert not re.search(r"unsafe|\*|http", policy)
    assert MARKUP not in text
    assert text.count("</script>") == 2


def test_the_same_result_gives_the_same_file(summary, summary_report, tmp_path):
    summary.report(tmp_path / "again.html")
    assert (tmp_path / "again.html").read_bytes() == summary_report.read_bytes()


@pytest.mark.parametrize("padding", ["", "<😀" * 100], ids=["short keys", "long keys"])
def test_the_size_is_bounded_whatever_the_graph(padding, tmp_path):
    hubs = np.repeat(np.arange(1100), 30)
    spokes = 1100 + np.random.default_rng(0).permutation(len(hubs))
    sources, targets = ([f"{node}{padding}" for node in nodes.tolist()] for nodes in (hubs, spokes))
    stars = [
        {"kind": "star", "roles": {"hub": [sources[start]], "spoke": targets[start : start + 30]}}
        for start in range(0, len(hubs), 30)
    ]
    summary_of(Graph.from_edges(sources, targets), stars).report(tmp_path / "big.html")
    assert (tmp_path / "big.html").stat().st_size < 4_500_000
    explorer = report_data(tmp_path / "big.html")["explorer"]
    assert explorer["note"].startswith(f"The first {len(explorer['structures']):,} of 1,100.")
    assert [entry["isWritten"] for entry in explorer["structures"][99:101]] == ([] if padding else [True, False])


def test_a_huge_structure_lists_the_nodes_that_are_drawn(tmp_path):
    graph = Graph.from_edges([0] * 5000, range(1, 5001))
    star = {"kind": "star", "roles": {"hub": [0], "spoke": list(range(1, 5001))}}
    summary_of(graph, [star]).report(tmp_path / "star.html")
    [entry] = report_data(tmp_path / "star.html")["explorer"]["structures"]
    assert [(role["size"], len(role["keys"])) for role in entry["roles"]] == [(1, 1), (5000, 24)]
    assert entry["byKeys"] is None
    assert entry["byRank"].startswith("MATCH (n:PithStarHub|PithStarSpoke) WHERE 1 IN n.pithStructures")


def test_long_integer_keys_keep_every_digit(tmp_path):
    keys = [2**62 + number for number in range(5)]
    graphpith.mine(Graph.from_edges(*zip(*combinations(keys, 2), strict=True)), algorithm="pagerank").report(
        tmp_path / "a.html"
    )
    assert dict(report_data(tmp_path / "a.html")["listing"]["columns"])["Node"] == list(map(str, reversed(keys)))


def test_a_missing_folder_is_the_users_mistake(summary, tmp_path):
    with pytest.raises(UsageError, match=r"Cannot write .*a\.html"):
        summary.report(tmp_path / "absent" / "a.html")


def test_the_command_line_writes_both_files(cli, tmp_path):
    (tmp_path / "edges.txt").write_text("1 2\n2 3\n")
    finished = cli("order", tmp_path / "edges.txt", "--report", tmp_path / "a.html", "--plot", tmp_path / "a.svg")
    assert finished.code == 0
    assert [spy["shape"] for spy in report_data(tmp_path / "a.html")["spies"]] == [[3, 3], [3, 3]]
    assert "<svg" in (tmp_path / "a.svg").read_text()


def test_values_that_lie_on_a_cluster_are_not_fetched(summary, tmp_path):
    elsewhere = SimpleNamespace(save=None)  # It has neither `graph` nor `columns`.
    mining = replace(graphpith.mine(summary.graph, algorithm="pagerank"), _nodes=elsewhere)
    mining.report(tmp_path / "a.html")
    data = report_data(tmp_path / "a.html")
    assert [chart["title"] for chart in data["charts"]] == ["Degree distribution"]
    assert len(dict(data["listing"]["columns"])["Node"]) == 10
