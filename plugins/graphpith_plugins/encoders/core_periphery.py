"""Core and periphery: a kind outside the default vocabulary."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from graphpith.plugin import Adjacency, Between, Patch, Roles, Within
from graphpith_plugins.encoders.bipartite import two_sets_bits


class CorePeriphery:
    """A dense core, and nodes that link to the core but not to each other."""

    name: ClassVar[str] = "core_periphery"
    noun: ClassVar[str] = "core and periphery"
    labels: ClassVar[Mapping[str, str]] = {"core": "Core", "periphery": "Periphery"}
    is_near: ClassVar[bool] = True

    def fit(self, subgraph: Adjacency) -> Roles | None:
        """The core is the busiest nodes, as many as leave the fewest cells unlike the ideal shape."""
        ranked = np.argsort(-subgraph.degrees, kind="stable")[: np.count_nonzero(subgraph.degrees)]
        if len(ranked) < 4:
            return None
        rank = np.empty(len(subgraph), dtype=np.int64)
        rank[ranked] = np.arange(len(ranked))
        busier_ends = np.minimum(rank[subgraph.rows()], rank[subgraph.indices])
        edges = np.cumsum(np.bincount(busier_ends, minlength=len(ranked))) // 2
        cells = np.cumsum(np.arange(len(ranked))[::-1])
        core_size = 2 + int(np.argmin((cells - 2 * edges)[1:-2]))
        return {"core": np.sort(ranked[:core_size]), "periphery": np.sort(ranked[core_size:])}

    def area(self, roles: Roles) -> list[Patch]:
        return [Within(roles["core"]), Between(roles["core"], roles["periphery"])]

    def naming_bits(self, roles: Roles, node_count: int) -> float:
        return two_sets_bits(len(roles["core"]), len(roles["periphery"]), node_count)
