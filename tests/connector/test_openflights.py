from tests.support.openflights import openflights_graph


def test_each_airport_has_its_own_details():
    graph = openflights_graph()
    assert (graph.node_count, graph.relationship_count) == (3257, 66_934)
    node = graph.keys.tolist().index("ZRH")
    assert [column[node] for column in graph.node_properties.values()] == ["Zürich Airport", "Zurich", "Switzerland"]
