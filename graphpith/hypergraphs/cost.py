"""The bits that a layout of the incidence matrix costs (section II-D of the paper)."""

import math

import numpy as np

from graphpith.hypergraphs.rows import Rows
from graphpith.kit.kernels import Floats, Ints


def address_bits(row_count: int, column_count: int, width: int) -> float:
    """What it costs to say where one block is. In a matrix smaller than a block, nothing."""
    return math.log2(max(1.0, row_count * column_count / width**2))


def entropy_bits(counts: Ints, width: int) -> Floats:
    """What the cells of one value add to `a·b·H(block)`, for blocks that have `counts` of them."""
    return counts * np.log2(width**2 / np.maximum(counts, 1))


def layout_bits(rows: Rows, row_positions: Ints, column_positions: Ints, column_count: int, width: int) -> float:
    """`|T|·log(rows·columns / width²) + Σ width²·H(block)`, where a cell is 0, 1 or, for a tail, -1."""
    row_blocks = np.repeat(row_positions.astype(np.int64) // width, rows.pins.degrees)
    cells = row_blocks << 32 | column_positions[rows.pins.indices] // width
    blocks, filled = np.unique(cells, return_counts=True)
    tails = np.bincount(np.searchsorted(blocks, cells[rows.is_tail()]), minlength=len(blocks))
    content = sum(entropy_bits(counts, width).sum() for counts in (tails, filled - tails, width**2 - filled))
    return float(len(blocks) * address_bits(len(rows), column_count, width) + content)
