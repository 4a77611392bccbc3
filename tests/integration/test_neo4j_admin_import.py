"""The CSV folder that `copy` writes, through Neo4j's own import tool."""

from dataclasses import replace

import numpy as np

import graphpith
from graphpith.files.store import Files
from graphpith.plugin import Saving
from tests.support.files import content, property_graph


def test_neo4j_imports_the_folder_as_an_equal_graph_in_its_order(private_neo4j, tmp_path):
    graph, order = replace(property_graph(), keys=np.array([-1, 7, 20, 300, 2**40])), np.array([3, 1, 4, 0, 2])
    Files().open(tmp_path / "csv").save(graph, Saving(order=order))
    server = private_neo4j()
    server.stop()
    files = [f"--{kind}={tmp_path / 'csv' / kind}.csv" for kind in ("nodes", "relationships")]
    server.managed.admin(
        "database", "import", "full", "neo4j", "--overwrite-destination", "--max-off-heap-memory=200m", *files
    )
    server.start()
    assert [key for (key,) in server.run("MATCH (n) RETURN n.id ORDER BY id(n)")] == graph.keys[order].tolist()
    with graphpith.connect(server.uri, auth=server.auth) as database:
        imported = database.read(key="id", all_properties=True)
    properties = {name: column for name, column in imported.node_properties.items() if name != "id"}
    assert content(replace(imported, node_properties=properties, key_name="id")) == content(graph)
