"""Find what a graph is made of: summarize, order, compress and mine it.

The names in `__all__` here, in `graphpith.plugin` and in `graphpith.testing` are the public interface.
"""

from graphpith.errors import GraphpithError, PluginError, UsageError
from graphpith.graph.column import Column
from graphpith.graph.graph import Graph
from graphpith.hypergraphs.result import Hypergraph
from graphpith.hypergraphs.task import hypergraph
from graphpith.kit.archive.reader import Archive, open_archive
from graphpith.kit.values import Point, Temporal
from graphpith.mining.result import Mining
from graphpith.mining.task import mine
from graphpith.orderings.result import Order
from graphpith.orderings.task import order
from graphpith.results.result import Result
from graphpith.stores.connection import Connection, connect, read
from graphpith.stores.copying import copy
from graphpith.summaries.result import Summary
from graphpith.summaries.structure import Structure
from graphpith.summaries.task import summarize

__all__ = [
    "Archive",
    "Column",
    "Connection",
    "Graph",
    "GraphpithError",
    "Hypergraph",
    "Mining",
    "Order",
    "PluginError",
    "Point",
    "Result",
    "Structure",
    "Summary",
    "Temporal",
    "UsageError",
    "connect",
    "copy",
    "hypergraph",
    "mine",
    "open_archive",
    "order",
    "read",
    "summarize",
]
