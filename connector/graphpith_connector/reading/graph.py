"""Putting the nodes and the relationships together."""

import logging
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from graphpith import Graph, UsageError
from graphpith.plugin import Selection
from graphpith_connector.origin import Origin
from graphpith_connector.reading.nodes import Nodes, read_nodes
from graphpith_connector.reading.relationships import NO_NODE, Query, Relationships, read_between
from graphpith_connector.reading.scope import Scope
from graphpith_connector.scan import Ids

_DENSE_SPREAD = 16


def read_graph(scope: Scope) -> Graph:
    if scope.selection.query is None:
        nodes = read_nodes(scope)
        relationships = read_between(scope, nodes.ids)
    else:
        relationships = Query.of(scope, scope.selection.query).read()
        ends = np.union1d(relationships.sources, relationships.targets)
        nodes = read_nodes(scope, ends[ends != NO_NODE])
    graph = _assembled(scope, nodes, relationships)
    _check_properties_found(graph, scope.selection)
    return graph


def _assembled(scope: Scope, nodes: Nodes, relationships: Relationships) -> Graph:
    numbers_of = _numbering(nodes.ids)
    sources, targets = numbers_of(relationships.sources), numbers_of(relationships.targets)
    is_whole = (sources >= 0) & (targets >= 0)
    kept = slice(None) if is_whole.all() else np.flatnonzero(is_whole)
    if missed := np.count_nonzero(~is_whole & (relationships.sources != NO_NODE) & (relationships.targets != NO_NODE)):
        message = "Left out %s relationships of nodes that were created, changed or deleted during the read."
        logging.getLogger("graphpith").warning(message, f"{missed:,}")
    key_property = nodes.key.only_property if nodes.key else None
    return Graph(
        nodes.names,
        sources[kept],
        targets[kept],
        types=None if relationships.types is None else relationships.types.take(kept),
        labels=nodes.labels,
        node_properties=nodes.properties,
        relationship_properties={name: column.take(kept) for name, column in relationships.properties.items()},
        key_name=None if key_property in nodes.properties else key_property,
        origin=Origin(
            scope.catalog.database_id,
            nodes.ids,
            None if relationships.ids is None else relationships.ids[kept],
            nodes.key.expression if nodes.key else None,
            nodes.key_values,
            key_property,
            tuple(scope.labels or filter(None, nodes.key.properties if nodes.key else ())),
        ),
    )


def _numbering(ids: Ids) -> Callable[[Ids], NDArray[np.int32]]:
    """A function from ids to their places in `ids`, with -1 for one that is not there."""
    first, last = (int(ids.min()), int(ids.max())) if len(ids) else (0, -1)
    if last - first <= _DENSE_SPREAD * len(ids):
        # The table has a spare cell at each end, for the ids beyond it.
        table = np.full(last - first + 3, -1, dtype=np.int32)
        table[ids - first + 1] = np.arange(len(ids))
        return lambda wanted: table.take(wanted - (first - 1), mode="clip")
    order = np.argsort(ids).astype(np.int32)
    ordered = ids[order]

    def search(wanted: Ids) -> NDArray[np.int32]:
        places = order.take(np.searchsorted(ordered, wanted), mode="clip")
        return np.where(ids[places] == wanted, places, np.int32(-1))

    return search


def _check_properties_found(graph: Graph, selection: Selection) -> None:
    """Neo4j lists a property even when nothing has it, so only the data can tell."""
    for name in (*selection.node_properties, *selection.relationship_properties):
        holders = {"node": graph.node_properties, "relationship": graph.relationship_properties}
        columns = {holder: properties[name] for holder, properties in holders.items() if name in properties}
        if all(len(column) and column.codes.max() < 0 for column in columns.values()):
            raise UsageError(f"No selected {' or '.join(columns)} has the property {name!r}. Check its name.")
