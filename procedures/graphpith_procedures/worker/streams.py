"""The rows of each task's `stream` procedure, in batches, with the database's nodes in place of node numbers."""

from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphpith import Hypergraph, Mining, Order, Summary
from graphpith_procedures.worker.options import spelled
from graphpith_procedures.worker.wire import Nodes, Relationship, Table

_BATCH = 10_000


def _structures(result: Summary) -> Iterator[Table]:
    ids, structures = result.graph.origin.node_ids, result.top
    figures = ("rank", "kind", "saved_bits", "edges", "density")
    columns = {
        **spelled({name: [getattr(found, name) for found in structures] for name in figures}),
        "nodes": [Nodes(ids[found.members()]) for found in structures],
        "roles": [{role: Nodes(ids[nodes]) for role, nodes in found.numbers.items()} for found in structures],
        "traits": [list(map(str, found.traits)) for found in structures],
    }
    yield Table(len(structures), columns)


def _positions(result: Order) -> Iterator[Table]:
    return _by_node(result, result.order, {"position": result.position}, result.details)


def _values(result: Mining) -> Iterator[Table]:
    details = {name: column for name, column in result.columns.items() if name != "value"}
    return _by_node(result, np.arange(result.node_count), {"value": result.values}, details)


def _by_node(
    result: Order | Mining, order: NDArray[Any], columns: Mapping[str, Any], details: Mapping[str, Any]
) -> Iterator[Table]:
    for start in range(0, len(order), _BATCH):
        nodes = order[start : start + _BATCH]
        batch = {
            "node": Nodes(result.graph.origin.node_ids[nodes]),
            **{name: column[nodes] for name, column in columns.items()},
            "details": Table(len(nodes), spelled({name: column[nodes] for name, column in details.items()})),
        }
        yield Table(len(nodes), batch)


def _hyperedges(result: Hypergraph) -> Iterator[Table]:
    origin, remaining = result.graph.origin, iter(result)

    def relationship(number: int | None) -> Relationship | None:
        is_known = number is not None and origin.relationship_ids is not None
        return Relationship(origin.relationship_ids[number]) if is_known else None

    while hyperedges := list(islice(remaining, _BATCH)):
        columns = {
            **{name: [getattr(found, name) for found in hyperedges] for name in ("row", "model", "features")},
            "nodes": [Nodes(origin.node_ids[found.nodes]) for found in hyperedges],
            "relationship": [relationship(found.relationship) for found in hyperedges],
        }
        yield Table(len(hyperedges), columns)


STREAMS: Mapping[str, Callable[[Any], Iterator[Table]]] = {
    "summarize": _structures,
    "order": _positions,
    "hypergraph": _hyperedges,
    "mine": _values,
}
