"""Decodes tiles. Whatever the bytes are, it stays inside its arrays and takes time linear in its output.

The caller vouches for the table of tiles: the bytes of each lie inside `data`, and `cells`, `starts` and
the outputs have room for the relationships that it claims.
"""

import numpy as np

from graphpith.kit.archive.contexts import (
    BACKWARD,
    BOTH,
    DISTANCES,
    FORWARD,
    FRONTIER,
    GAP,
    NEAR,
    OFFSETS,
    column_context,
    extra_context,
    first_after,
    first_history,
    head_context,
    next_history,
    run_context,
    skip_context,
    way_context,
)
from graphpith.kit.archive.entropy import Bytes, decode
from graphpith.kit.kernels import Ints, kernel

DAMAGED = -1

Shape = tuple[int, int, int, int, int]
"""A tile's first row and first column in the matrix, its height, its width and its relationships."""
Coded = tuple[Bytes, Ints, Bytes]
"""The bytes, and the two arrays of `Tables`."""
Scratch = tuple[Ints, Ints, Ints, Bytes]
"""The tile's cells, where each row starts among them, a row's copied cells, and each column's last way."""


@kernel
def decode_tiles(
    coded: Coded, tiles: Ints, last_row: int, simple: bool, scratch: Scratch, sources: Ints, targets: Ints
) -> int:
    """Decode each tile down to `last_row` of the matrix. Returns the relationships written, or `DAMAGED`.

    A row of `tiles` is a `Shape`, then the start and the end of its bytes. `simple` keeps one relationship
    for each pair of distinct nodes.
    """
    data, spans, symbols = coded
    cells, starts, copies, column_ways = scratch
    written = 0
    for tile in range(len(tiles)):
        top, left, height, width = tiles[tile, 0], tiles[tile, 1], tiles[tile, 2], tiles[tile, 3]
        remaining, stream = tiles[tile, 4], (np.int64(0), tiles[tile, 5], tiles[tile, 6])
        diagonal = np.int64(top == left)
        row = frontier = np.int64(-1)
        rows = filled = skip = head = extra = anchor = first_code = np.int64(0)
        starts[0] = 0
        while remaining > 0:
            stream, skip = decode(stream, data, spans, symbols, skip_context(diagonal, height - row, remaining, skip))
            row += skip + 1
            if row >= height:
                return DAMAGED
            if top + row > last_row:
                break
            stream, head = decode(stream, data, spans, symbols, head_context(diagonal, height - row, remaining, head))
            fresh, copied = head, 0
            if head == 0:
                stream, distance = decode(stream, data, spans, symbols, DISTANCES + diagonal)
                if distance >= rows:
                    return DAMAGED
                end = starts[rows - distance]
                place = first_after(cells, starts[rows - distance - 1], end, row if diagonal else -1)
                run = np.int64(0)
                while place < end:
                    stream, length = decode(stream, data, spans, symbols, run_context(diagonal, run, end - place))
                    length = end - place if length == 0 else length - (run == 0)
                    if length > end - place:
                        return DAMAGED
                    if run & 1 == 0:
                        for offset in range(length):
                            copies[copied + offset] = cells[place + offset]
                        copied += length
                    place += length
                    run += 1
                stream, extra = decode(stream, data, spans, symbols, extra_context(diagonal, extra))
                fresh = extra
            if not 0 < copied + fresh <= remaining:
                return DAMAGED
            column, merged, ways = row - 1 if diagonal else -1, 0, np.int64(0)
            history = first_history(diagonal, first_code)
            for index in range(fresh):
                context = column_context(width - column, fresh - index, history)
                stream, code = decode(stream, data, spans, symbols, context)
                lowest = max(column, row * diagonal)
                if code >= GAP:
                    column += code - GAP + 1
                elif code == FRONTIER:
                    column = frontier + 1
                elif code == NEAR:
                    stream, offset = decode(stream, data, spans, symbols, OFFSETS + diagonal)
                    column = anchor + (offset >> 1 ^ -(offset & 1))
                if not lowest <= column < width:
                    return DAMAGED
                if index == 0:
                    anchor, first_code = column, code
                history, frontier = next_history(history, code), max(frontier, column)
                context = way_context(top + row == left + column, ways, np.int64(column_ways[column]), code)
                stream, way = decode(stream, data, spans, symbols, context)
                if way >= BOTH:
                    return DAMAGED
                ways, cell = (ways << 2 | way + 1) & 15, column << 2 | way + 1
                while merged < copied and copies[merged] <= cell:
                    cells[filled] = copies[merged]
                    filled, merged = filled + 1, merged + 1
                cells[filled] = cell
                filled += 1
            for index in range(merged, copied):
                cells[filled] = copies[index]
                filled += 1
            last = top + row if diagonal else -1
            for index in range(starts[rows], filled):
                column, way = cells[index] >> 2, cells[index] & 3
                column_ways[column] = way
                remaining -= 2 if way == BOTH else 1
                if remaining < 0:
                    return DAMAGED
                if simple:
                    way, last = FORWARD if left + column != last else 0, left + column
                if way & FORWARD:
                    sources[written], targets[written] = top + row, left + column
                    written += 1
                if way & BACKWARD:
                    sources[written], targets[written] = left + column, top + row
                    written += 1
            rows += 1
            starts[rows] = filled
        if remaining == 0 and (stream[0] != 0 or stream[1] != stream[2]):
            return DAMAGED
        for index in range(filled):
            column_ways[cells[index] >> 2] = 0
    return written
