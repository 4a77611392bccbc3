"""The contracts of a hypergraph model and of a partitioner."""

from dataclasses import replace
from typing import Any

import numpy as np

from graphpith.graph.adjacency import Adjacency
from graphpith.graph.column import Column
from graphpith.graph.graph import Graph
from graphpith.hypergraphs.task import hypergraph
from graphpith.plugin.hypergraphs import HypergraphModel, Partitioner
from graphpith.testing.graphs import sample_graphs

_VALUES = ("red", "blue", 1, 1.0, True, None, ("red", "green"))
_CURE = "Draw from context.random(), and depend neither on the threads nor on the order of the relationships."


def check_hypergraph_model(plugin: HypergraphModel | type[HypergraphModel]) -> None:
    """Each sample graph gets valid hyperedges, which depend neither on the threads nor on the order of the rows.

    The graphs have labels, types, given hyperedges, and a property `colour` on nodes and relationships.
    """
    for name, graph in sample_graphs().items():
        for directed in (False, True):
            if not _is_repeatable(graph, model=plugin, feature="colour", directed=directed, parts=1):
                problem = f"The hypergraph model {plugin.name!r} gave two results for the graph {name!r}."
                raise AssertionError(f"{problem} {_CURE}")


def check_partitioner(plugin: Partitioner | type[Partitioner]) -> None:
    """The vertices of each sample graph get valid parts, which do not depend on the threads."""
    for name, graph in sample_graphs().items():
        if not _is_repeatable(
            graph, model="neighbourhood", partitioner=plugin, parts=2 if graph.node_count < 20 else 5
        ):
            raise AssertionError(f"The partitioner {plugin.name!r} gave two results for the graph {name!r}. {_CURE}")


def _is_repeatable(graph: Graph, **options: Any) -> bool:
    backwards = replace(graph, sources=graph.sources[::-1], targets=graph.targets[::-1])
    first, second = (
        hypergraph(_with_features(edges), effort=0, threads=threads, **options).to_dict()
        for edges, threads in ((graph, 1), (backwards, 2))
    )
    return all(first[key] == second[key] for key in first.keys() - {"options", "seconds"})


def _with_features(graph: Graph) -> Graph:
    def colours(numbers: Any) -> Column:
        return Column.of(_VALUES[number % len(_VALUES)] for number in numbers.tolist())

    nodes, ends = np.arange(graph.node_count), graph.sources + graph.targets
    return replace(
        graph,
        labels={"All": nodes, "Even": nodes[::2]},
        types=Column.of(np.where(ends % 3, "NEAR", "FAR").tolist()),
        node_properties={"colour": colours(nodes)},
        relationship_properties={"colour": colours(ends)},
        hyperedges=Adjacency.from_pairs(graph.node_count, nodes // 3, nodes),
    )
