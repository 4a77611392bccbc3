"""Kernels on the sorted rows of an `Adjacency`."""

from typing import Any

import numpy as np

from graphpith.graph.adjacency import Adjacency
from graphpith.kit.kernels import Ints, bare_kernel

# A binary search costs about as much as scanning this many neighbours.
SEARCH_COST = 12


@bare_kernel
def find_arc(indptr: Ints, indices: Ints, row: int, column: int) -> int:
    """The place of `column` in a row, or -1."""
    low, high = indptr[row], indptr[row + 1]
    while low < high:
        middle = (low + high) >> 1
        if indices[middle] < column:
            low = middle + 1
        else:
            high = middle
    return low if low < indptr[row + 1] and indices[low] == column else -1


def mirror_arcs(adjacency: Adjacency) -> Ints:
    """For each entry (u, v) of a symmetric adjacency, the place of (v, u)."""
    mirrors: Any = np.empty(len(adjacency.indices), dtype=np.int32 if len(adjacency.indices) < 2**31 else np.int64)
    _mirror_arcs(adjacency.indices, adjacency.indptr[:-1].copy(), mirrors)
    return mirrors


@bare_kernel
def _mirror_arcs(indices: Ints, next_in_row: Ints, mirrors: Ints) -> None:
    for arc in range(len(indices)):
        mirrors[arc] = next_in_row[indices[arc]]
        next_in_row[indices[arc]] += 1


@bare_kernel
def arcs_between(indptr: Ints, indices: Ints, rows: Ints, columns: Ints, marks: Ints, arcs: Ints) -> int:
    """Put the entries from `rows` to `columns` into `arcs`, row by row, and count them.

    `marks` is a zeroed cell for each node, and is zeroed again. A hub's row is searched, not scanned, so the
    time does not grow with the hubs' degrees.
    """
    count = 0
    for column in columns:
        marks[column] = 1
    for row in rows:
        if indptr[row + 1] - indptr[row] > SEARCH_COST * len(columns):
            for column in columns:
                arc = find_arc(indptr, indices, row, column)
                if arc >= 0:
                    arcs[count] = arc
                    count += 1
        else:
            for arc in range(indptr[row], indptr[row + 1]):
                if marks[indices[arc]]:
                    arcs[count] = arc
                    count += 1
    for column in columns:
        marks[column] = 0
    return count


def grouped(groups: Ints, items: Ints | None = None, *, least: int = 1) -> list[Ints]:
    """The items of each group that has at least `least`, by rising group. Items default to 0, 1, 2 and so on."""
    order = np.argsort(groups, kind="stable")
    ordered = order.astype(np.int32) if items is None else items[order]
    bounds = np.flatnonzero(np.diff(groups[order], prepend=-2, append=-2))
    large = np.flatnonzero(np.diff(bounds) >= least)
    return [ordered[start:stop] for start, stop in zip(bounds[large].tolist(), bounds[large + 1].tolist(), strict=True)]


def row_entries(starts: Ints, rows: Ints) -> tuple[Ints, Ints]:
    """Every entry of the given rows of a CSR: its row's place in `rows`, and its own place."""
    lengths = starts[rows + 1] - starts[rows]
    places = np.repeat(np.arange(len(rows)), lengths)
    return places, np.arange(len(places)) + (starts[rows] - (np.cumsum(lengths) - lengths))[places]
