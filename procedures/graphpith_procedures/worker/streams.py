"""The rows of each task's `stream` procedure, with node numbers turned back into the database's nodes."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from graphpith import Hypergraph, Mining, Order, Structure, Summary
from graphpith_procedures.worker.options import spelled
from graphpith_procedures.worker.wire import Nodes, Relationship, Table


def _structures(result: Summary) -> list[dict[str, Any]]:
    ids = result.graph.origin.node_ids

    def row(structure: Structure) -> dict[str, Any]:
        figures = {name: getattr(structure, name) for name in ("rank", "kind", "saved_bits", "edges", "density")}
        return {
            **spelled(figures),
            "nodes": Nodes(ids[structure.members()]),
            "roles": {role: Nodes(ids[nodes]) for role, nodes in structure.numbers.items()},
            "traits": list(map(str, structure.traits)),
        }

    return list(map(row, result.top))


def _positions(result: Order) -> Table:
    order = result.order
    details = Table(len(order), spelled({name: values[order] for name, values in result.details.items()}))
    nodes = Nodes(result.graph.origin.node_ids[order])
    return Table(len(order), {"node": nodes, "position": np.arange(len(order)), "details": details})


def _hyperedges(result: Hypergraph) -> Table:
    origin = result.graph.origin
    hyperedges = list(result)

    def relationship(number: int | None) -> Relationship | None:
        is_known = number is not None and origin.relationship_ids is not None
        return Relationship(origin.relationship_ids[number]) if is_known else None

    columns = {
        "row": [hyperedge.row for hyperedge in hyperedges],
        "model": [hyperedge.model for hyperedge in hyperedges],
        "features": [hyperedge.features for hyperedge in hyperedges],
        "nodes": [Nodes(origin.node_ids[hyperedge.nodes]) for hyperedge in hyperedges],
        "relationship": [relationship(hyperedge.relationship) for hyperedge in hyperedges],
    }
    return Table(len(hyperedges), columns)


def _values(result: Mining) -> Table:
    ids = result.graph.origin.node_ids
    details = Table(len(ids), spelled({name: column for name, column in result.columns.items() if name != "value"}))
    return Table(len(ids), {"node": Nodes(ids), "value": result.values, "details": details})


STREAMS: Mapping[str, Callable[[Any], Table | list[dict[str, Any]]]] = {
    "summarize": _structures,
    "order": _positions,
    "hypergraph": _hyperedges,
    "mine": _values,
}
