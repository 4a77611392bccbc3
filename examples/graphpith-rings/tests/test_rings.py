from graphpith_rings import Cycles, NearestHub, Ring

import graphpith
from graphpith.testing import check_decomposition, check_encoder, check_ordering


def test_the_ordering_keeps_its_contract():
    check_ordering(NearestHub)


def test_the_decomposition_keeps_its_contract():
    check_decomposition(Cycles)


def test_the_encoder_keeps_its_contract():
    check_encoder(Ring)


def test_a_ring_is_found_in_its_own_order():
    graph = graphpith.Graph.from_edges(range(40), [*range(1, 40), 0], nodes=range(500))
    [ring] = graphpith.summarize(graph, decomposition=[Cycles()], encoder=[Ring()], assembler="step").structures
    assert (ring.kind, ring.edges, ring.roles) == ("ring", 40, {"member": list(range(40))})


def test_nodes_follow_their_hub_by_distance():
    graph = graphpith.Graph.from_edges("hhhc", "abcd", nodes="A")
    result = graphpith.order(graph, method=NearestHub(hubs=1))
    assert "".join(graph.keys[result.order]) == "habcdA"
