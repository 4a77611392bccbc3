"""Algorithm 1 of the paper: partition the vertices, order the parts, then order the rows.

The algorithm leaves open the order of the columns inside a part, and of the rows that it ranks alike. Two
searches use that freedom to lower the cost.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from graphpith.graph.adjacency import Adjacency
from graphpith.hypergraphs.centrality import sampled_betweenness
from graphpith.hypergraphs.partitioning import part_count, partition
from graphpith.kit.arrays import inverse_permutation
from graphpith.kit.kernels import Floats, Ints
from graphpith.plugin.context import Context
from graphpith.plugin.hypergraphs import Partitioner

Centrality = Literal["degree", "betweenness"]


@dataclass(frozen=True, kw_only=True)
class Plan:
    """How to lay a matrix out."""

    partitioner: Partitioner
    parts: int | None
    width: int
    centrality: Centrality
    effort: float
    context: Context


@dataclass(frozen=True)
class Layout:
    columns: Ints
    """The vertex in each column."""
    parts: Ints
    """The part of each column."""
    rows: Ints
    """The hyperedge in each row."""


def lay_out(pins: Adjacency, vertices: Ints, plan: Plan) -> Layout:
    """`vertices` are sorted, and include all the pins. Those in no hyperedge go to the end of the last part."""
    if not len(pins):
        return Layout(vertices, np.zeros(len(vertices), dtype=np.int64), np.arange(0))
    used, renumbered = np.unique(pins.indices, return_inverse=True)
    pins, count = Adjacency(pins.indptr, renumbered), len(used)
    scores = _centralities(pins, count, plan)
    parts = partition(plan.partitioner, pins, count, part_count(plan.parts, count, plan.width), plan.context)
    parts = inverse_permutation(np.argsort(-np.bincount(parts, scores + 0.0), kind="stable"))[parts]
    parts = np.unique(parts, return_inverse=True)[1]
    columns = np.lexsort((-scores, parts))
    ranks = _row_ranks(pins, parts)
    blocks = Adjacency.from_pairs(len(pins), pins.rows(), inverse_permutation(columns)[pins.indices] // plan.width)
    rows = np.lexsort((blocks.indices[blocks.indptr[:-1]], blocks.indices[blocks.indptr[1:] - 1], ranks))
    unused = np.setdiff1d(vertices, used, assume_unique=True)
    return Layout(np.concatenate([used[columns], unused]), np.pad(parts[columns], (0, len(unused)), "edge"), rows)


def _centralities(pins: Adjacency, vertex_count: int, plan: Plan) -> Floats:
    if plan.centrality == "betweenness":
        return sampled_betweenness(pins, vertex_count, plan.context.random(1))
    return np.bincount(pins.indices).astype(np.float64)


def _row_ranks(pins: Adjacency, parts: Ints) -> Ints:
    """Internal hyperedges rank by their part, and cut ones after them by how many parts they span."""
    spans = Adjacency.from_pairs(len(pins), pins.rows(), parts[pins.indices])
    return np.where(spans.degrees == 1, spans.indices[spans.indptr[:-1]], parts.max() + spans.degrees)
