"""Slow, obvious readings of a hypergraph's JSON, and graphs to read it from."""

from collections import Counter, defaultdict
from math import log2

import numpy as np
from hypothesis import strategies as st

from graphpith import Column, Graph
from graphpith.plugin import Adjacency


def recomputed_bits(printed):
    rows, width = printed["rows"], printed["block_width"]
    tails = printed.get("tails", [[]] * len(rows))
    blocks = defaultdict(Counter)
    for row, columns in enumerate(rows):
        for column in columns:
            blocks[row // width, column // width][column in tails[row]] += 1
    area = width * width
    counts = [count for signs in blocks.values() for count in (*signs.values(), area - signs.total())]
    address = log2(max(1, len(rows) * len(printed["columns"]) / area))
    return len(blocks) * address - sum(count * log2(count / area) for count in counts if count)


def named_rows(result):
    """Each row as the sorted names of its columns, sorted."""
    printed = result.to_dict()
    return sorted(sorted(printed["columns"][column] for column in row) for row in printed["rows"])


def records(**properties):
    """Nodes 0, 1, ... with these properties and no relationship."""
    columns = {name: Column.of(values) for name, values in properties.items()}
    count = len(next(iter(columns.values())))
    return Graph(np.arange(count), np.arange(0), np.arange(0), node_properties=columns)


def adjacency(rows):
    return Adjacency(np.cumsum([0, *map(len, rows)]), np.array([pin for row in rows for pin in row]))


def given_graph(rows, node_count=None):
    count = node_count or max((pin + 1 for row in rows for pin in row), default=0)
    return Graph(np.arange(count), np.arange(0), np.arange(0), hyperedges=adjacency(rows))


def planted_rows(groups, size, rows_each, seed=0):
    """Triples inside groups whose vertices are scattered, and one pair from each group to the next."""
    random = np.random.default_rng(seed)
    members = random.permutation(groups * size).reshape(groups, size)
    inside = [random.choice(group, 3, replace=False) for group in members for _ in range(rows_each)]
    rings = [pair for group in members for pair in zip(group, np.roll(group, 1), strict=True)]
    return [sorted(row) for row in [*inside, *rings, *zip(members[:-1, 0], members[1:, 1], strict=True)]]


hyperedge_lists = st.lists(st.lists(st.integers(0, 24), max_size=6), max_size=40)
