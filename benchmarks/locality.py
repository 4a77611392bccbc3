"""Importing into Neo4j in an order."""

import neo4j
import numpy as np

from benchmarks.harness import Section, load, seconds
from benchmarks.scale import imported

GRAPH, STARTS = "web-NotreDame", 2000
ORDERS = ("random", "natural", "slashburn", "bisection")
TWO_HOPS = "UNWIND $nodes AS start MATCH (a) WHERE elementId(a) = start MATCH (a)-->()-->(c) RETURN count(c), sum(c.id)"


def measure():
    graph = load(GRAPH)
    starts = graph.keys[np.random.default_rng(0).choice(graph.node_count, STARTS, replace=False)].tolist()
    times, answers = zip(*(_two_hops(graph, order, starts) for order in ORDERS), strict=True)
    assert len(set(answers)) == 1, "every order must give the same answer"
    yield Section(
        "Two-hop queries under a small page cache",
        f"{GRAPH}, copied to `neo4j-admin` CSV with `--order` and imported, under a page cache of 4 MB. The query "
        f"reads a property at the end of all {answers[0][0]:,} two-hop paths from {STARTS:,} random nodes; best of 8. "
        "The store fits in the operating system's cache, so a page fault costs a system call and no disk access.",
        ["order", "seconds", "times faster than random", "times faster than natural"],
        [[order, time, times[0] / time, times[1] / time] for order, time in zip(ORDERS, times, strict=True)],
    )


def _two_hops(graph, order, starts):
    with (
        imported(graph, {"server.memory.pagecache.size": "4m"}, order=order) as server,
        neo4j.GraphDatabase.driver(server.uri, auth=(server.username, server.password)) as driver,
        driver.session() as session,
    ):
        ids = dict(session.run("MATCH (n) WHERE n.id IN $ids RETURN n.id, elementId(n)", ids=starts).values())

        def query():
            return tuple(session.run(TWO_HOPS, nodes=[ids[start] for start in starts]).single())

        return seconds(query, repeats=8), query()
