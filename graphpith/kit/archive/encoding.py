"""Turns tiles into numbers, and those into bytes. It mirrors `decoding`.

A row may copy cells from any earlier row of its tile. A few likely ones are tried, and the cheapest is kept.
"""

import numpy as np

from graphpith.kit.archive.contexts import (
    BOTH,
    DISTANCES,
    FRONTIER,
    GAP,
    NEAR,
    OFFSETS,
    REPEAT,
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
from graphpith.kit.archive.entropy import SYMBOLS, Bytes, symbol_of
from graphpith.kit.kernels import Floats, Ints, kernel

_NO_ROW = -1
_CANDIDATES = 4
_LONGEST_REFERENCE = 16
"""In multiples of the row's own length, so that trying one takes time linear in the row."""

Tokens = tuple[Ints, Ints]
"""Each number's entry in the tables, and the number."""
Memory = tuple[int, int, int, int, int]
"""What a row leaves to the next: its head, extra count, frontier, anchor and first code."""


@kernel
def tokenize(
    tiles: Ints,
    rows: Ints,
    cells: Ints,
    prices: Floats,
    scratch: tuple[Ints, Ints, Ints, Ints, Bytes],
    tokens: Tokens,
    ends: Ints,
) -> None:
    """A row of `tiles` is a tile's shape, then its range of `rows` and `cells`. `ends` gets where its tokens end."""
    starts, fresh, votes, column_rows, column_ways = scratch
    entries = tokens[0]
    count = np.int64(0)
    candidates = np.empty(_CANDIDATES + 1, dtype=np.int64)
    for tile in range(len(tiles)):
        height, width, remaining = tiles[tile, 2], tiles[tile, 3], tiles[tile, 4]
        diagonal, end = np.int64(tiles[tile, 0] == tiles[tile, 1]), tiles[tile, 5]
        row, done, skip = np.int64(-1), np.int64(0), np.int64(0)
        memory = (skip, skip, row, skip, skip)
        while end < tiles[tile, 6]:
            start = starts[done] = end
            while end < tiles[tile, 6] and rows[end] == rows[start]:
                end += 1
            context = skip_context(diagonal, height - row, remaining, skip)
            skip, row = rows[start] - row - 1, np.int64(rows[start])
            count = _put(tokens, count, context, skip)
            context = head_context(diagonal, height - row, remaining, memory[0])
            trials = _propose(cells, starts, done, end, column_rows, votes, candidates)
            best, lowest, after, remembered = 0, np.inf, count, memory
            # The last trial repeats the best, unless that one's tokens are still in place.
            for trial in range(trials + 1):
                if trial == trials and best == trials - 1:
                    break
                reference = candidates[best if trial == trials else trial]
                after, extra = count, np.int64(0)
                if reference == _NO_ROW:
                    head = end - start
                    after = _put(tokens, after, context, head)
                    for place in range(head):
                        fresh[place] = cells[start + place]
                    fresh_count, extra = head, memory[1]
                else:
                    head = np.int64(0)
                    after = _put(tokens, after, context, head)
                    after = _put(tokens, after, DISTANCES + diagonal, done - reference - 1)
                    last = starts[reference + 1]
                    first = first_after(cells, starts[reference], last, row if diagonal else -1)
                    after, extra = _put_runs(tokens, after, cells, (first, last, start, end), diagonal, fresh)
                    after = _put(tokens, after, extra_context(diagonal, memory[1]), extra)
                    fresh_count = extra
                remembered = (head, extra, memory[2], memory[3], memory[4])
                after, remembered = _put_fresh(
                    tokens, after, fresh, (fresh_count, row, width, diagonal), column_ways, remembered
                )
                price = 0.0
                for token in range(count, after):
                    price += prices[entries[token]]
                if price < lowest:
                    best, lowest = trial, price
            count, memory = after, remembered
            done += 1
            for place in range(start, end):
                column_ways[cells[place] >> 2], column_rows[cells[place] >> 2] = cells[place] & 3, done
                remaining -= 2 if cells[place] & 3 == BOTH else 1
        for place in range(tiles[tile, 5], end):
            column_ways[cells[place] >> 2] = column_rows[cells[place] >> 2] = 0
        ends[tile] = count


@kernel
def _put(tokens: Tokens, count: int, context: int, number: int) -> int:
    tokens[0][count], tokens[1][count] = context * SYMBOLS + symbol_of(number), number
    return count + 1


@kernel
def _propose(cells: Ints, starts: Ints, row: int, end: int, column_rows: Ints, votes: Ints, candidates: Ints) -> int:
    """List no reference, then the rows that were last to use the most of this row's columns."""
    start, count = starts[row], 1
    candidates[0] = _NO_ROW
    for place in range(start, end):
        votes[column_rows[cells[place] >> 2]] += 1
    for place in range(start, end):
        voted = column_rows[cells[place] >> 2]
        if voted and votes[voted] and starts[voted] - starts[voted - 1] <= _LONGEST_REFERENCE * (end - start):
            # Kept in falling order of votes, then of nearness.
            entry, slot = votes[voted] << 32 | voted - 1, count
            while slot > 1 and candidates[slot - 1] < entry:
                candidates[slot] = candidates[slot - 1]
                slot -= 1
            candidates[slot], count = entry, min(count + 1, _CANDIDATES)
        votes[voted] = 0
    for slot in range(1, count):
        candidates[slot] &= 0xFFFFFFFF
    return count


@kernel
def _put_runs(
    tokens: Tokens, count: int, cells: Ints, ranges: tuple[int, int, int, int], diagonal: int, fresh: Ints
) -> tuple[int, int]:
    """Say which cells of the reference are copied, and gather the row's other cells in `fresh`."""
    theirs, their_end, ours, our_end = ranges
    run, run_start, fresh_count = np.int64(0), theirs, 0
    for place in range(theirs, their_end):
        while ours < our_end and cells[ours] < cells[place]:
            fresh[fresh_count] = cells[ours]
            fresh_count, ours = fresh_count + 1, ours + 1
        is_copied = ours < our_end and cells[ours] == cells[place]
        ours += is_copied
        if is_copied == (run & 1):
            context = run_context(diagonal, run, their_end - run_start)
            count = _put(tokens, count, context, place - run_start + (run == 0))
            run, run_start = run + 1, place
    if theirs < their_end:
        count = _put(tokens, count, run_context(diagonal, run, their_end - run_start), np.int64(0))
    for place in range(ours, our_end):
        fresh[fresh_count] = cells[place]
        fresh_count += 1
    return count, fresh_count


@kernel
def _put_fresh(
    tokens: Tokens, count: int, fresh: Ints, shape: tuple[int, int, int, int], column_ways: Bytes, memory: Memory
) -> tuple[int, Memory]:
    fresh_count, row, width, diagonal = shape
    head, extra, frontier, anchor, first_code = memory
    last, ways, history = row - 1 if diagonal else -1, np.int64(0), first_history(diagonal, first_code)
    for index in range(fresh_count):
        column, way = fresh[index] >> 2, fresh[index] & 3
        code, offset = GAP + column - last - 1, column - anchor
        if column == last:
            code = REPEAT
        elif column == frontier + 1 and code > GAP:
            code = FRONTIER
        elif index == 0 and 16 * abs(offset) + 4 < code:
            code = NEAR
        count = _put(tokens, count, column_context(width - last, fresh_count - index, history), code)
        if code == NEAR:
            count = _put(tokens, count, OFFSETS + diagonal, offset << 1 ^ offset >> 63)
        if index == 0:
            anchor, first_code = column, code
        context = way_context(diagonal == 1 and column == row, ways, np.int64(column_ways[column]), code)
        count = _put(tokens, count, context, way - 1)
        last, ways = column, (ways << 2 | way) & 15
        history, frontier = next_history(history, code), max(frontier, column)
    return count, (head, extra, frontier, anchor, first_code)
