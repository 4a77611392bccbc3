"""The `shared-feature` model."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from graphpith import Graph
from graphpith.plugin import Adjacency, Context, Features, Hyperedges


@dataclass(frozen=True)
class SharedFeature:
    """One hyperedge for each label or chosen property value: every node that has it."""

    name: ClassVar[str] = "shared-feature"

    def hyperedges(self, graph: Graph, features: Features, context: Context) -> Hyperedges:
        held, row = np.unique(features.of_nodes.indices, return_inverse=True)
        return Hyperedges(Adjacency.from_pairs(len(held), row, features.of_nodes.rows()), features=held)
