"""The `neighbourhood` model."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from graphpith import Graph
from graphpith.plugin import Adjacency, Context, Features, Hyperedges


@dataclass(frozen=True)
class Neighbourhood:
    """One hyperedge for each node and relationship type: the node as tail, and its out-neighbours as head."""

    name: ClassVar[str] = "neighbourhood"

    def hyperedges(self, graph: Graph, features: Features, context: Context) -> Hyperedges:
        source_and_type = graph.sources.astype(np.int64) * (len(features.items) + 1) + features.types + 1
        _, first, row = np.unique(source_and_type, return_index=True, return_inverse=True)
        heads = Adjacency.from_pairs(len(first), row, graph.targets)
        return Hyperedges(heads, tails=graph.sources[first], features=features.types[first])
