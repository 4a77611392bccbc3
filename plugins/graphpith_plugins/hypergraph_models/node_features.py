"""The `node-features` model."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from graphpith import Graph
from graphpith.plugin import Context, Features, Hyperedges
from graphpith_plugins.hypergraph_models.vertices import node_with_features


@dataclass(frozen=True)
class NodeFeatures:
    """One hyperedge for each node: the node, its labels and its chosen property values."""

    name: ClassVar[str] = "node-features"

    def hyperedges(self, graph: Graph, features: Features, context: Context) -> Hyperedges:
        nodes = np.arange(graph.node_count)
        return Hyperedges(node_with_features(graph, nodes, features.of_nodes), nodes=nodes)
