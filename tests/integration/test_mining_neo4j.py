"""Writing results back, and the pieces in which Spark's tasks read a database."""

import pickle

import numpy as np
import pytest

import graphpith
from graphpith import UsageError, mine
from graphpith.plugin import Selection, Writing
from graphpith_connector.writing.claim import SupersededError

TOWNS = """
CREATE (a:Town {id: 1}), (b:Town {id: 2}), (c:Town {id: 3}), (:Town {id: 4}), (p:Port {id: 1}),
    (a)-[:ROAD]->(b), (a)-[:ROAD]->(b), (b)-[:ROAD]->(c), (c)-[:ROAD]->(a), (c)-[:FERRY]->(p)
"""


@pytest.fixture
def database(neo4j_server, monkeypatch):
    monkeypatch.setattr("graphpith_connector.division.PIECE_ROWS", 2)
    neo4j_server.wipe()
    neo4j_server.run(TOWNS)
    with graphpith.connect(neo4j_server.uri, auth=neo4j_server.auth) as connection:
        yield connection


def pieces_of(division):
    travelled = pickle.loads(pickle.dumps(division))
    return [travelled.read(index) for index in range(division.count)]


def keys_of(division):
    return sorted((key for piece in pieces_of(division) for key in piece.keys.tolist()), key=str)


def test_the_five_results_stand_side_by_side(database, neo4j_server):
    graph = database.read(node_labels=["Town"], key="id")
    for name in ("pagerank", "rwr", "components", "radius", "eigen"):
        result = mine(graph, name, **({"source_nodes": [1]} if name == "rwr" else {}))
        assert database.write(result).node_properties_written == 4
        stored = neo4j_server.run(f"MATCH (n:Town) RETURN n.pith{name.title()} ORDER BY n.id")
        assert [value for (value,) in stored] == result.values.tolist()
    assert len(database.clean(task="mine")) == 5


def test_pieces_hold_each_node_and_relationship_once(database, neo4j_server):
    division = database._store.divide(Selection(node_labels=["Town"], key="id", labels_and_types=False))
    pieces = pieces_of(division)
    key = {node: name for piece in pieces for node, name in zip(piece.ids, piece.keys, strict=True)}
    edges = [(key[a], key[b]) for piece in pieces for a, b in zip(piece.sources, piece.targets, strict=True)]
    assert len(pieces) > 1
    assert (keys_of(division), sorted(edges)) == ([1, 2, 3, 4], [(1, 2), (1, 2), (2, 3), (3, 1)])
    assert neo4j_server.auth[1] not in repr(division)
    with pytest.raises(UsageError, match="Two nodes share the key '1'"):
        division.renamed("1")


def test_keys_that_clash_fall_back_as_in_a_whole_read(database, neo4j_server):
    for label in ("Town", "Port"):
        neo4j_server.run(f"CREATE CONSTRAINT FOR (n:{label}) REQUIRE n.id IS UNIQUE")
    division = database._store.divide(Selection())
    assert keys_of(division.renamed("1")) == database.read().keys.tolist()
    neo4j_server.run("CREATE (:Town)")
    division = database._store.divide(Selection())
    assert None in keys_of(division)
    assert keys_of(division.renamed(None)) == sorted(database.read().keys.tolist())


def test_a_query_or_a_borrowed_driver_is_not_divided(database, neo4j_server):
    assert database._store.divide(Selection(query="MATCH (source)-->(target) RETURN source, target")) is None
    assert graphpith.connect(neo4j_server.driver)._store.divide(Selection()) is None


def test_a_task_that_is_retried_counts_its_nodes_as_written(database, neo4j_server):
    division = database._store.divide(Selection(node_labels=["Town"], key="id"))
    outline = mine(database.read(), "pagerank")._outline()

    def deliver(writer):
        for _ in range(2):
            attempt = [writer(piece.ids, piece.proofs, np.ones(len(piece.ids))) for piece in pieces_of(division)]
        return attempt

    written = database._store.write_divided(division, outline, Writing(), deliver)
    assert (written.node_properties_written, written.skipped) == (4, 0)
    assert neo4j_server.run("MATCH (n:Town) RETURN sum(n.pithPagerank)")[0][0] == 4


def test_a_task_stops_when_clean_takes_the_run_and_a_failure_leaves_it_incomplete(database, neo4j_server):
    division = database._store.divide(Selection(node_labels=["Town"], key="id"))
    outline = mine(database.read(), "pagerank")._outline()
    piece = next(piece for piece in pieces_of(division) if len(piece.ids))

    def deliver(writer):
        travelled = pickle.loads(pickle.dumps(writer))
        assert travelled(piece.ids, piece.proofs, np.ones(len(piece.ids))).node_properties_written == len(piece.ids)
        assert [run.state for run in database.runs()] == ["incomplete"]
        database.clean()
        return [travelled(piece.ids, piece.proofs, np.ones(len(piece.ids)))]

    with pytest.raises(SupersededError):
        database._store.write_divided(division, outline, Writing(), deliver)
    assert not neo4j_server.run("MATCH (n) WHERE n.pithPagerank IS NOT NULL OR n:PithResult RETURN n")
