"""What SlashBurn's rounds found, and the order that follows from it."""

from dataclasses import dataclass

import numpy as np

from graphpith.kit.kernels import Ints
from graphpith.plugin import Adjacency

HUB, SPOKE, CORE = range(3)
ROLE_NAMES = np.array(["hub", "spoke", "core"], dtype=object)


@dataclass(frozen=True)
class Peeling:
    hubs: Ints
    """In the order of their removal."""
    round: Ints
    """The round, from 1, in which each node left the giant component. The core has the last round's number."""
    component: Ints
    """For a spoke, the lowest node of the component that it fell off with. For any other node, -1."""

    @property
    def role(self) -> Ints:
        role = np.where(self.component < 0, CORE, SPOKE)
        role[self.hubs] = HUB
        return role

    def order(self, by_hub_in: Adjacency | None = None) -> Ints:
        """Hubs, the core, then spokes from the last round to the first, larger components first.

        Given the graph, a round's components go by the last hub that they touch before they go by size.
        """
        spokes = np.flatnonzero(self.component >= 0)
        component = self.component[spokes]
        sizes = np.bincount(component, minlength=len(self.component))
        firsts = np.flatnonzero(sizes)
        by_hub = () if by_hub_in is None else (-self._last_hubs(by_hub_in)[firsts],)
        rank = np.empty(len(sizes), dtype=np.int64)
        rank[firsts[np.lexsort((-sizes[firsts], *by_hub, -self.round[firsts]))]] = np.arange(len(firsts))
        spokes = np.sort(rank[component] << 32 | spokes).astype(np.int32)
        return np.concatenate([self.hubs, np.flatnonzero(self.role == CORE), spokes])

    def _last_hubs(self, adjacency: Adjacency) -> Ints:
        place = np.full(len(adjacency), -1, dtype=np.int32)
        place[self.hubs] = np.arange(len(self.hubs))
        # The extra entry takes the rows of hubs and of the core, whose component is -1.
        last = np.full(len(adjacency) + 1, -1, dtype=np.int32)
        np.maximum.at(last, np.repeat(self.component, adjacency.degrees), place[adjacency.indices])
        return last
