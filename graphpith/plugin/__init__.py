"""What a plugin is written against.

A plugin is a class with a `name`, a docstring whose first line is its help, and its family's methods. Its
options are the fields of a dataclass. `local = True` on the class keeps it from being called from Cypher.
"""

from graphpith.graph.adjacency import Adjacency
from graphpith.kit.bits import bitmap_bits, choose_bits, integer_bits
from graphpith.kit.options import Option
from graphpith.plugin.annotations import Annotations, Group, GroupLink, Values
from graphpith.plugin.context import Context
from graphpith.plugin.division import DivisibleStore, Division, Piece, PieceWriter
from graphpith.plugin.formats import Format, Reading, SourceFile, TargetFile
from graphpith.plugin.gimv import GimV
from graphpith.plugin.hookspecs import hookimpl
from graphpith.plugin.hypergraphs import Feature, Features, Hyperedges, HypergraphModel, Partitioner
from graphpith.plugin.mining import Algorithm, Engine, Findings, Layout, Matrix, NodeResults, Nodes, OpenMatrix
from graphpith.plugin.orderings import Arrangement, Ordering, OrderingContext
from graphpith.plugin.stores import OpenStore, Run, Saving, Selection, Store, Writing, Written
from graphpith.plugin.summaries import (
    Assembler,
    Assembly,
    Background,
    Between,
    Candidate,
    Decomposition,
    Encoder,
    Leftover,
    Pairs,
    Patch,
    Prices,
    Roles,
    Score,
    Within,
)

__all__ = [
    "Adjacency",
    "Algorithm",
    "Annotations",
    "Arrangement",
    "Assembler",
    "Assembly",
    "Background",
    "Between",
    "Candidate",
    "Context",
    "Decomposition",
    "DivisibleStore",
    "Division",
    "Encoder",
    "Engine",
    "Feature",
    "Features",
    "Findings",
    "Format",
    "GimV",
    "Group",
    "GroupLink",
    "Hyperedges",
    "HypergraphModel",
    "Layout",
    "Leftover",
    "Matrix",
    "NodeResults",
    "Nodes",
    "OpenMatrix",
    "OpenStore",
    "Option",
    "Ordering",
    "OrderingContext",
    "Pairs",
    "Partitioner",
    "Patch",
    "Piece",
    "PieceWriter",
    "Prices",
    "Reading",
    "Roles",
    "Run",
    "Saving",
    "Score",
    "Selection",
    "SourceFile",
    "Store",
    "TargetFile",
    "Values",
    "Within",
    "Writing",
    "Written",
    "bitmap_bits",
    "choose_bits",
    "hookimpl",
    "integer_bits",
]
