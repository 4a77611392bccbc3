"""The `neighbourhood` model."""

from dataclasses import dataclass
from typing import Annotated, ClassVar

import numpy as np

from graphpith import Graph
from graphpith.plugin import Adjacency, Context, Features, Hyperedges, Option


@dataclass(frozen=True)
class Neighbourhood:
    """One hyperedge for each node and relationship type: the node as tail, and its out-neighbours as head."""

    name: ClassVar[str] = "neighbourhood"
    incoming: Annotated[bool, Option("Follow relationships backwards: the head is the in-neighbours.")] = False

    def hyperedges(self, graph: Graph, features: Features, context: Context) -> Hyperedges:
        sources, targets = (graph.targets, graph.sources) if self.incoming else (graph.sources, graph.targets)
        source_and_type = sources.astype(np.int64) * (len(features.items) + 1) + features.types + 1
        _, first, row = np.unique(source_and_type, return_index=True, return_inverse=True)
        heads = Adjacency.from_pairs(len(first), row, targets)
        return Hyperedges(heads, tails=sources[first], features=features.types[first])
