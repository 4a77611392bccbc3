"""The `edge-features` model."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from graphpith import Graph
from graphpith.plugin import Context, Features, Hyperedges
from graphpith_plugins.hypergraph_models.vertices import node_with_features


@dataclass(frozen=True)
class EdgeFeatures:
    """One hyperedge for each relationship: both ends, its type and its chosen property values."""

    name: ClassVar[str] = "edge-features"

    def hyperedges(self, graph: Graph, features: Features, context: Context) -> Hyperedges:
        heads = node_with_features(graph, graph.targets, features.of_relationships)
        return Hyperedges(heads, tails=graph.sources, relationships=np.arange(graph.relationship_count))
