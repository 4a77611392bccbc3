"""A matrix in memory: for each block, the entries that reach it, sorted by sender.

So a thread reads the message from front to back, and adds into a block that stays in its cache.
"""

from collections.abc import Callable, Iterable
from itertools import pairwise

import numpy as np

from graphpith import Graph
from graphpith.kit.kernels import Floats, Ints
from graphpith.kit.semirings import Entries, Semiring
from graphpith.plugin import Layout
from graphpith.plugin.mining import Array
from graphpith_plugins.engines.local.blocks import BLOCK_BITS, LocalMatrix
from graphpith_plugins.engines.local.crew import Crew
from graphpith_plugins.engines.weights import weights_of

_IN_BLOCK = (1 << BLOCK_BITS) - 1
_BLOCK_SHIFT = 32 + BLOCK_BITS


class InMemory(LocalMatrix):
    def __init__(self, graph: Graph, layout: Layout, seed: int, crew: Crew) -> None:
        self.graph, self.layout, self.relationship_count = graph, layout, graph.relationship_count
        self._weights = None if layout.weight is None else weights_of(graph, layout.weight)
        self.least_weight = 1.0 if self._weights is None else float(self._weights.min(initial=1.0))
        self._stripes: dict[bool, list[Entries]] = {}
        super().__init__(graph, *self._degrees_and_strengths(), seed, crew)

    def entries(self) -> Iterable[tuple[Ints, Ints]]:
        return [(self.graph.sources, self.graph.targets)]

    def product(self, semiring: Semiring, message: Array, backwards: bool) -> Callable[[int], Array]:
        if backwards not in self._stripes:
            senders, receivers, weights = self._arcs()
            ends = (receivers, senders) if backwards else (senders, receivers)
            self._stripes[backwards] = _striped(*ends, weights, len(self.blocks))
        stripes = self._stripes[backwards]

        def received(index: int) -> Array:
            combined = semiring.identity(len(self.blocks[index]), message)
            semiring.accumulate(stripes[index], message, combined)
            return combined

        return received

    def _degrees_and_strengths(self) -> tuple[Ints, Floats | Ints]:
        if self.layout.simple:
            degrees = (self.graph.directed if self.layout.directed else self.graph.undirected).degrees
            return degrees, degrees
        senders, _, weights = self._arcs()
        degrees = np.bincount(senders, minlength=self.graph.node_count)
        if weights is None:
            return degrees, degrees
        # Sorted weights add up the same, in whatever order the relationships were read.
        order = np.argsort(weights)
        return degrees, np.bincount(senders[order], weights[order], self.graph.node_count)

    def _arcs(self) -> tuple[Ints, Ints, Floats | None]:
        graph = self.graph
        if self.layout.simple:
            adjacency = graph.directed if self.layout.directed else graph.undirected
            return adjacency.rows(), adjacency.indices, None
        arcs = graph.sources, graph.targets, self._weights
        return arcs if self.layout.directed else mirrored(*arcs)


def mirrored(sources: Array, targets: Array, weights: Floats | None) -> tuple[Array, Array, Floats | None]:
    """Each relationship in both directions, but a self-loop once."""
    proper = sources != targets
    return (
        np.concatenate([sources, targets[proper]]),
        np.concatenate([targets, sources[proper]]),
        None if weights is None else np.concatenate([weights, weights[proper]]),
    )


def _striped(senders: Ints, receivers: Ints, weights: Floats | None, block_count: int) -> list[Entries]:
    """One sort of 64-bit cells: the receiver's block, the sender, the receiver's place in its block."""
    cells = (receivers >> BLOCK_BITS).astype(np.int64)
    cells <<= 32
    cells |= senders
    cells <<= BLOCK_BITS
    cells |= receivers & _IN_BLOCK
    if weights is None:
        cells.sort()
    else:
        order = np.lexsort((weights, cells))
        cells, weights = cells[order], weights[order]
    bounds = np.searchsorted(cells, np.arange(block_count + 1) << _BLOCK_SHIFT)
    places = cells.astype(np.uint32)
    places &= _IN_BLOCK
    cells >>= BLOCK_BITS
    origins = cells.astype(np.uint32)
    parts = (slice(*pair) for pair in pairwise(bounds.tolist()))
    return [Entries(origins[part], places[part], None if weights is None else weights[part]) for part in parts]
