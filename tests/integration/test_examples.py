"""The admin scripts and the example plugin, on a real Neo4j."""

import runpy
import shlex
import sys
from datetime import date

import pytest

from tests.support.browser import report_data
from tests.support.databases import column
from tests.support.examples import EDGES, EXAMPLES, NODES, RING, rings_folder  # noqa: F401

LOAD = """
UNWIND $nodes AS id CREATE (node:Account {id: id, country: CASE WHEN id < 40 THEN 'NO' ELSE 'SE' END})
WITH collect(node) AS nodes UNWIND $edges AS edge
WITH nodes[edge[0]] AS source, nodes[edge[1]] AS target CREATE (source)-[:PAID]->(target)
"""
ADD_CLIQUE = "MATCH (a:Account), (b:Account) WHERE 300 <= a.id < b.id < 312 CREATE (a)-[:PAID]->(b)"


@pytest.fixture
def server(neo4j_server):
    neo4j_server.wipe()
    neo4j_server.run(LOAD, nodes=list(NODES), edges=EDGES)
    return neo4j_server


@pytest.fixture
def script(server, monkeypatch, capsys):
    """Run an admin script as its own program would, and give what it prints."""
    monkeypatch.delenv("NEO4J_DATABASE", raising=False)
    for name, value in (server.environment | {"NEO4J_URI": server.uri}).items():
        monkeypatch.setenv(name, value)

    def run(name, *arguments):
        monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
        runpy.run_path(str(EXAMPLES / "admin" / name), run_name="__main__")
        return capsys.readouterr().out

    return run


def test_the_drivers_script_writes_a_summary_and_queries_it(script, server):
    assert "1. star of 41 nodes" in script("summarize_with_driver.py")
    assert column(server, "MATCH (n:PithStarHub) RETURN n.id") == [0]


def test_py2neos_script_writes_two_results(script, server):
    assert "hub: " in script("rank_with_py2neo.py")
    [(total, positions)] = server.run("MATCH (n:Account) RETURN sum(n.pithPagerank), count(DISTINCT n.pithPosition)")
    assert (total, positions) == (pytest.approx(1), len(NODES))


def test_the_nightly_refresh_replaces_the_summary_and_names_what_is_new(script, server, tmp_path):
    def refresh(label="Account"):
        return script(
            "nightly_refresh.py", tmp_path / "reports", "--label", label, "--key", "id", "--describe", "country"
        )

    assert "New" not in refresh()
    server.run(ADD_CLIQUE)
    assert [line for line in refresh().splitlines() if "New" in line] == ["New at rank 1: 'clique of 12 nodes'"]
    best = "MATCH (s:PithStructure {rank: 1}) RETURN s.kind"
    assert column(server, best) == ["full_clique"]
    assert report_data(tmp_path / "reports" / f"{date.today()}.html")["explorer"]["structures"][0]["size"] == 12
    with pytest.raises(SystemExit, match=r"The refresh failed.*Account"):
        refresh("Acount")
    server.run("MATCH ()-[r:PAID]->() DELETE r")
    with pytest.raises(SystemExit, match="the last summary stays"):
        refresh()
    assert column(server, best) == ["full_clique"]


@pytest.fixture
def server_with_rings(server, rings_folder, tmp_path):  # noqa: F811
    """The procedures start a Python that has the example plugin."""
    if server.home is None:
        pytest.skip("changes the server's files, which are in a container")
    python, settings = tmp_path / "python", server.home / "plugins" / "graphpith.conf"
    python.write_text(
        f'#!/bin/sh\nPYTHONPATH={shlex.quote(str(rings_folder))} exec {shlex.quote(sys.executable)} "$@"\n'
    )
    python.chmod(0o755)
    original = settings.read_text()
    settings.write_text(f"python={python}\n")
    yield server
    settings.write_text(original)


def test_the_example_plugin_works_from_cypher(server_with_rings):
    server = server_with_rings
    theirs = "CALL pith.plugins() YIELD name, distribution WHERE distribution = 'graphpith-rings' RETURN name"
    assert column(server, theirs) == ["nearest-hub", "cycles", "ring"]
    first = (
        "CALL pith.order.stream({method: 'nearest-hub', hubs: 1}) YIELD node, position RETURN node.id ORDER BY position"
    )
    assert column(server, first)[0] == 0
    server.run("CALL pith.summarize.write({decomposition: ['cycles'], encoder: ['ring', 'star'], longest: 50})")
    assert column(server, "MATCH (n:PithRing) RETURN n.id ORDER BY n.id") == RING
