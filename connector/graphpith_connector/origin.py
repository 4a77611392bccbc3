"""Where a graph's nodes and relationships are in Neo4j."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Origin:
    """The `origin` of a graph that was read from Neo4j. Its arrays are indexed by the graph's own numbers."""

    database_id: str
    node_ids: NDArray[np.int64]
    relationship_ids: NDArray[np.int64] | None
    """None if the selection asked for the structure alone, or its query returned no relationships."""
    key: str | None
    """The expression that gave the key of node `n`. None if the nodes are named by their element ids."""
    key_values: NDArray[Any]
    """What that expression gave. Neo4j reuses the ids of deleted nodes, so a write checks it again."""
    key_property: str | None = None
    """The one property that holds every key. With `labels`, it lets a report word a query for some nodes."""
    labels: tuple[str, ...] = ()
    """Every node has one of these, if there are any."""
