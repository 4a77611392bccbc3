"""The main job, on each version and transport, against the same graph in a file."""

from dataclasses import replace

import numpy as np
import pytest

import graphpith
from tests.support.databases import column, snapshot
from tests.support.openflights import openflights_graph

AREAS = """
MATCH (s:PithStructure)
WITH s, COLLECT { MATCH (n)-[m:PITH_MEMBER]->(s) RETURN [n, m.role] } AS members
RETURN s.kind, s.size, s.edges, size(members),
    all(m IN members WHERE any(i IN range(0, size(m[0].pithStructures) - 1)
        WHERE m[0].pithStructures[i] = s.rank AND m[0].pithRoles[i] = m[1]) AND m[0].pithStructure <= s.rank),
    COUNT {
        MATCH (s)<-[x:PITH_MEMBER]-(a)-[:EDGE]-(b)-[y:PITH_MEMBER]->(s)
        WHERE a.id < b.id AND (s.kind ENDS WITH 'clique' OR x.role <> y.role) RETURN DISTINCT a, b
    }"""


@pytest.fixture(scope="module")
def routes(tmp_path_factory):
    """The routes within three countries, with repeats and both directions."""
    graph = openflights_graph()
    inside = np.isin(graph.node_properties["country"].to_list(), ["Brazil", "India", "Turkey"])
    rows = inside[graph.sources] & inside[graph.targets]
    path = tmp_path_factory.mktemp("routes") / "routes.txt"
    path.write_text("".join(map("{} {}\n".format, graph.keys[graph.targets[rows]], graph.keys[graph.sources[rows]])))
    return path


def without_times(result):
    return {**result.to_dict(), "seconds": None}


def test_the_database_gives_what_the_file_gives(each_server, each_db, routes):
    server, from_file = each_server, graphpith.copy(routes, each_db)
    before, graph = snapshot(server), each_db.read()
    summary, order = graphpith.summarize(graph), graphpith.order(graph)
    assert without_times(summary) == without_times(graphpith.summarize(from_file))
    assert without_times(order) == without_times(graphpith.order(from_file))
    each_db.write(order)
    each_db.write(summary, link=True)
    assert column(server, "MATCH (n:Node) RETURN n.id ORDER BY n.pithPosition") == order.to_dict()["order"]
    structures = server.run(AREAS)
    assert len(structures) == len(summary.top) > 5
    for kind, size, edges, members, are_annotated, found in structures:
        assert (size, are_annotated) == (members, True)
        assert kind == "chain" or found == edges
    assert without_times(graphpith.summarize(each_db.read())) == without_times(summary)

    each_db.write(replace(summary, options={"top": 1}))
    assert column(
        server,
        "MATCH (n) WHERE any(l IN labels(n) WHERE l STARTS WITH 'Pith' AND l <> 'PithRunOrder') "
        "OR n.pithRoles IS NOT NULL RETURN count(n)",
    ) == [summary.top[0].size + 3]
    each_db.clean()
    assert snapshot(server) == before


def test_a_hypergraph_is_written_on_relationships_and_as_groups(people, db, cli, credentials):
    before = snapshot(people)
    assert db.write(graphpith.hypergraph(db.read(), model="edge-features")).relationship_properties_written > 6
    assert column(people, "MATCH ()-[r:LIVES_IN]->() RETURN r.pithHyperedge IS :: INTEGER NOT NULL") == [True]
    written = cli("hypergraph", people.uri, "--model", "edge-features", "--ignore-labels", "--write", "--json")
    assert written.json["written"]["relationship_properties_written"] >= 5
    people.run("MATCH (n:Person) SET n.born = date('2000-01-01')")
    shared = cli("hypergraph", people.uri, "--model", "shared-feature", "--feature", "born", "--write", "--link")
    assert shared.code == 0, shared.err
    born = "MATCH (h:PithHyperedge {feature: 'born'}) RETURN [h.value = date('2000-01-01'), COUNT { (h)<--() }]"
    assert column(people, born) == [[True, 4]]
    people.run("MATCH (n:Person) REMOVE n.born")
    db.clean()
    assert snapshot(people) == before


def test_each_mining_algorithm_is_a_run_of_its_own(people, db):
    graph = db.read()
    for algorithm in ("pagerank", "components"):
        db.write(graphpith.mine(graph, algorithm))
    assert column(people, "MATCH (n) RETURN sum(n.pithPagerank)") == [pytest.approx(1)]
    assert [run.algorithm for run in db.clean(algorithm="pagerank")] == ["pagerank"]
    assert column(people, "MATCH (n) RETURN [count(n.pithPagerank), count(DISTINCT n.pithComponents)]") == [[0, 3]]
