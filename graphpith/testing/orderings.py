"""The contract of an ordering."""

from dataclasses import replace

import numpy as np

from graphpith.orderings.task import order
from graphpith.plugin.orderings import Ordering
from graphpith.testing.graphs import sample_graphs


def check_ordering(plugin: Ordering | type[Ordering]) -> None:
    """Each sample graph gets a permutation, which depends neither on the threads nor on the order of the rows."""
    for name, graph in sample_graphs().items():
        backwards = replace(graph, sources=graph.sources[::-1], targets=graph.targets[::-1])
        for directed in (False, True):
            first = order(graph, method=plugin, directed=directed, threads=1)  # type: ignore[arg-type]
            second = order(backwards, method=plugin, directed=directed, threads=2)  # type: ignore[arg-type]
            if not np.array_equal(first.order, second.order):
                raise AssertionError(
                    f"The ordering {plugin.name!r} gave two orders for the graph {name!r} with one seed. Draw from "
                    "context.random(), and depend neither on the threads nor on the order of the relationships."
                )
