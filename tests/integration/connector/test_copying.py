import math
from dataclasses import replace

import numpy as np
import pytest

import graphpith
from graphpith import Column, Graph, Point, Temporal, UsageError
from graphpith.plugin import Saving
from graphpith.testing import check_store
from graphpith_connector.plugin import Neo4j
from tests.support.databases import Sample, column, edges, snapshot

SCALARS = """[true, 1, 1.0, -0.0, 0.0, 0.0 / 0.0, -1.0 / 0.0, 5e-324,
    9223372036854775807, -9223372036854775808, '', '1', '空🙂\\n',
    date('2020-02-29'), date({year: -44}), date({year: 123456}), localtime('23:59:59.999999999'),
    time('01:02:03.000000004-09:30'), time({hour: 1, timezone: '+01:02:03'}), localdatetime('0001-01-01T00:00'),
    datetime('2020-10-25T02:30+01:00[Europe/Berlin]'), datetime('2020-10-25T02:30+02:00[Europe/Berlin]'),
    datetime({year: 1800, timezone: 'Europe/Berlin'}), datetime({year: 99999, nanosecond: 1, second: 0, minute: 0,
        hour: 0, day: 1, month: 1}), datetime({year: 2000, timezone: '-00:00:01'}), datetime('2000-01-01T00:00Z[UTC]'),
    duration({months: -14, days: 3, seconds: -3661, nanoseconds: -1}), duration('PT0S'), duration({hours: 48}),
    point({x: 0.1, y: -2}), point({x: 1, y: 2, z: 3}), point({longitude: 12.5, latitude: 56}),
    point({longitude: -180, latitude: 0, height: 1e3})]"""
EVERY_TYPE = f"""
WITH {SCALARS} AS scalars
WITH scalars + [x IN scalars | [x, x]] + [[], $bytes, $no_bytes] AS values
UNWIND range(0, size(values) - 1) AS i
CREATE (a:Holder:Any {{i: i, value: values[i]}})-[:HOLDS {{value: values[i]}}]->(b {{i: -i - 1}}), (b)-[:LOOP]->(b)
"""


def test_every_property_type_survives_an_archive(each_server, each_db, tmp_path, small_steps):
    small_steps(60)
    each_server.run(EVERY_TYPE, bytes=b"\x00\xff", no_bytes=b"")
    before, archive = snapshot(each_server), tmp_path / "all.pith"
    values = graphpith.copy(each_db, archive).node_properties["value"].to_list()
    assert Temporal("datetime", "2020-10-25T02:30:00+01:00[Europe/Berlin]") in values
    assert {b"\x00\xff", Point(4326, (12.5, 56.0)), (Temporal("duration", "PT48H"),) * 2} < set(values)
    each_server.wipe()
    graphpith.copy(archive, each_db)
    assert snapshot(each_server) == before
    assert column(each_server, "MATCH (n) WHERE n.value = [0, -1] RETURN n.value") == [b"\x00\xff"]


def test_a_type_that_cannot_be_stored_is_refused_by_name(each_server, each_db, tmp_path):
    """Community cannot keep a vector in a property, so a query supplies one."""
    each_server.run("CREATE (:A)-[:R]->(:A)")
    odd, kind = ("{a: 1}", "MAP") if each_server.version.startswith("5.") else ("vector([1], 1, FLOAT32)", "VECTOR")
    query = f"MATCH (source)-->(target) RETURN source, target, {odd} AS odd"
    with pytest.raises(UsageError, match=f"'odd' holds a {kind}"):
        graphpith.copy(each_db, tmp_path / "odd.pith", query=query)
    assert list(tmp_path.iterdir()) == []


def test_pole_survives_an_archive(server, db, shared, tmp_path):
    original = graphpith.copy(shared / "data" / "property" / "pole", db)
    before = snapshot(server)
    assert (before.nodes.total(), before.relationships.total()) == (61_521, 105_840)
    graph = graphpith.copy(db, tmp_path / "pole.pith")
    assert (len(graph.labels), len(graph.types.values)) == (11, 17)
    assert set(graph.node_properties) - {original.key_name} == set(original.node_properties) - {original.key_name}
    server.wipe()
    graphpith.copy(tmp_path / "pole.pith", db)
    assert snapshot(server) == before


def test_an_edge_list_goes_in_and_comes_back(server, cli, credentials, tmp_path):
    (tmp_path / "in.txt").write_text("5 7\n5 7\n7 7\n1000000000000 5\n")
    assert cli("copy", tmp_path / "in.txt", server.uri, "--json").json == {"nodes": 3, "relationships": 4}
    assert column(server, "MATCH (a)-[r]->() RETURN DISTINCT labels(a) + keys(a) + type(r) + keys(r)") == [
        ["Node", "id", "EDGE"]
    ]
    assert column(server, "SHOW CONSTRAINTS YIELD labelsOrTypes AS l, properties AS p RETURN l + p") == [["Node", "id"]]
    assert cli("clean", server.uri).out == "There is nothing to remove.\n"
    assert cli("copy", server.uri, tmp_path / "out.csv").code == 0
    assert edges(graphpith.read(tmp_path / "out.csv")) == edges(graphpith.read(tmp_path / "in.txt"))


def test_a_target_with_data_is_refused_added_to_or_replaced(server, db):
    graphpith.copy(Graph.from_edges([1, 2], [2, 3]), db)
    more = Graph.from_edges([1, 3, 5], [3, 4, 1])
    with pytest.raises(UsageError, match=r"already holds data. Use --add"):
        graphpith.copy(more, db)
    graphpith.copy(more, db, add=True)
    added = db.read(all_properties=True)
    assert edges(added) == [(1, 2), (1, 3), (2, 3), (3, 4), (5, 1)]
    assert [*added.labels, *added.node_properties, *added.relationship_properties] == ["Node", "id"]
    db.write(Sample(graph=added), link=True)
    graphpith.copy(more, db, replace=True)
    assert (edges(db.read()), db.runs(), column(server, "MATCH (n) RETURN count(n)")) == (edges(more), [], [4])


def test_each_node_keeps_its_labels_in_any_order(server, db):
    graph = replace(Graph.from_edges([0, 1, 2], [1, 2, 3]), labels={"Odd": np.array([1, 3]), "Low": np.array([0, 1])})
    db._store.save(graph, Saving(order=np.array([3, 0, 2, 1])))
    stored = server.run("MATCH (n) RETURN n.id, COLLECT { UNWIND labels(n) AS l RETURN l ORDER BY l } ORDER BY n.id")
    assert [tuple(row) for row in stored] == [(0, ["Low"]), (1, ["Low", "Odd"]), (2, []), (3, ["Odd"])]
    assert edges(db.read(key="id")) == edges(graph)


@pytest.mark.parametrize(
    "value", [2**63, (1, "a"), (1, None), ((1,),), (b"a",), "\ud800", math, Temporal("date", "never")]
)
def test_a_value_that_neo4j_cannot_store_leaves_the_target_as_it_was(people, db, value):
    before = snapshot(people)
    graph = replace(Graph.from_edges([1], [2]), relationship_properties={"odd": Column.of([value])})
    with pytest.raises(UsageError, match=r"'odd'|never"):
        graphpith.copy(graph, db, add=True)
    assert snapshot(people) == before


def test_a_copy_that_breaks_a_constraint_is_undone(people, db):
    people.run("CREATE CONSTRAINT FOR (n:City) REQUIRE n.name IS UNIQUE")
    before = snapshot(people)
    with pytest.raises(UsageError, match=r"constraint.*Oslo"):
        graphpith.copy(db, db, add=True)
    assert snapshot(people) == before


def test_neo4j_keeps_the_contract_of_a_store(server):
    check_store(Neo4j(auth=server.auth), server.uri)
