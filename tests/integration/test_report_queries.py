"""The Cypher in a report fetches the structure, however its nodes are named."""

from itertools import pairwise

import pytest

import graphpith
from tests.support.browser import report_data
from tests.support.shapes import AWKWARD, summary_of

LABEL, KEY = "Odd `label` \\u0060", "the `key`"
LOAD = """
UNWIND range(0, size($names) - 1) AS place
CREATE (node:`Odd ``label`` \\u005Cu0060` {`the ``key```: $names[place], place: place})
SET node.day = date() + duration({days: place})
CREATE (:Decoy {`the ``key```: $names[place], place: -1})
WITH collect(node) AS nodes UNWIND $edges AS edge
WITH nodes[edge[0]] AS source, nodes[edge[1]] AS target CREATE (source)-[:NEXT]->(target)
"""
NAMES = [*AWKWARD, "tab\t\x08\x7f\u2028", "\\", "outsider"]
EDGES = list(pairwise(range(len(NAMES))))


@pytest.mark.parametrize("key", [KEY, "place", "day", None], ids=["text", "integer", "date", "element id"])
def test_both_queries_fetch_the_members_and_their_relationships(each_neo4j_server, tmp_path, key):
    server = each_neo4j_server
    server.wipe()
    server.run(LOAD, names=NAMES, edges=EDGES)
    with graphpith.connect(server.uri, auth=server.auth) as database:
        graph = database.read(node_labels=[LABEL], key=key, node_properties=["place"])
        by_place = dict(zip(graph.node_properties["place"].to_list(), graph.keys.tolist(), strict=True))
        summary = summary_of(graph, [{"kind": "chain", "roles": {"link": [by_place[at] for at, _ in EDGES]}}])
        database.write(summary)
    summary.report(tmp_path / "report.html")
    [entry] = report_data(tmp_path / "report.html")["explorer"]["structures"]
    for query in (entry["byKeys"], entry["byRank"]):
        found = {(n["place"], m and m["place"]) for n, _, m in server.run(query)}
        assert found == {*EDGES[:-1], (EDGES[-1][0], None)}


def test_the_query_after_a_write_follows_the_prefix(neo4j_server, cli, monkeypatch, tmp_path):
    neo4j_server.wipe()
    neo4j_server.run("CREATE (hub) FOREACH (_ IN range(1, 30) | CREATE (hub)-[:TO]->())")
    for name, value in neo4j_server.environment.items():
        monkeypatch.setenv(name, value)
    report = tmp_path / "report.html"
    assert cli("summarize", neo4j_server.uri, "--write", "--prefix", "myOwn `run`", "--report", report).code == 0
    [entry] = report_data(report)["explorer"]["structures"]
    assert len({node.element_id for node, _, _ in neo4j_server.run(entry["byRank"])}) == 31
