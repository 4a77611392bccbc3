"""A second reader of the archive's matrix, written from docs/archive-format.md with none of the product's code."""

import json
import struct
import zlib
from bisect import bisect_right
from collections import defaultdict
from itertools import accumulate, pairwise

import zstandard


def split(data):
    """The manifest, and each section's parts."""
    (length,) = struct.unpack_from("<I", data, 12)
    manifest, place, sections = json.loads(data[16 : 16 + length]), 20 + length, []
    for section in manifest["sections"]:
        ends = list(accumulate((stored for stored, _ in section["parts"]), initial=place))
        sections.append([data[start:end] for start, end in pairwise(ends)])
        place = ends[-1] + 4 * -((place - ends[-1]) // 4096)
    return manifest, sections


def join(manifest, sections, version=1):
    """A file whose checksums are right, whatever it holds."""
    text = json.dumps(manifest, separators=(",", ":")).encode()
    head = b"\x89PITH\r\n\x1a" + struct.pack("<II", version, len(text)) + text
    pieces = [head, struct.pack("<I", zlib.crc32(head))]
    for body in map(b"".join, sections):
        pieces += [body, *(struct.pack("<I", zlib.crc32(body[at : at + 4096])) for at in range(0, len(body), 4096))]
    return b"".join(pieces)


def fields(part):
    content, found = zstandard.decompress(part), []
    while content:
        width, count = struct.unpack_from("<BQ", content)
        planes, content = content[9 : 9 + width * count], content[9 + width * count :]
        found.append([int.from_bytes(planes[place::count], "little") for place in range(count)])
    return found


def relationships(data):
    """Pairs of node numbers, in stored order."""
    manifest, sections = split(data)
    parts = {entry["kind"]: parts[0] for entry, parts in zip(manifest["sections"], sections, strict=True) if parts}
    nodes, block = manifest["nodes"], manifest["block_width"]
    [form], numbers = fields(parts["order"])
    order = list(accumulate(map(unzigzag, numbers))) if form else sorted(range(nodes), key=numbers.__getitem__)
    [roots], (steps, counts, sizes) = fields(parts["tables"]), fields(parts["index"])
    tables = [first_slots(roots[76 * context : 76 * context + 76]) for context in range(499)]
    for number, count, size, end in zip(accumulate(steps), counts, sizes, accumulate(sizes), strict=True):
        top, left = (band * block for band in divmod(number, -(-nodes // block)))
        read = Numbers(parts["matrix"][end - size : end], tables).read
        for row, column, way in Tile(read, min(block, nodes - top), min(block, nodes - left), top == left).cells(count):
            pair = (order[top + row], order[left + column])
            yield from {1: [pair], 2: [pair[::-1]], 3: [pair, pair[::-1]]}[way]


def unzigzag(number):
    return -(number + 1) // 2 if number % 2 else number // 2


def level(number):
    return number if number < 2 else 2 * (number.bit_length() - 1) + int(f"{number:b}"[1])


def first_slots(roots):
    weights = [root**2 for root in roots]
    used, total = sum(map(bool, weights)), sum(weights)
    slots = [weight and 1 + weight * (2048 - used) // total for weight in weights]
    slots[weights.index(max(weights))] += 2048 - sum(slots)
    return list(accumulate(slots, initial=0))


class Numbers:
    def __init__(self, data, tables):
        self.unread, self.tables, self.state = list(reversed(data)), tables, 0

    def read(self, context):
        while self.state < 2**48 and self.unread:
            self.state = self.state * 256 + self.unread.pop()
        firsts, slot = self.tables[context], self.state % 2048
        symbol = bisect_right(firsts, slot) - 1
        self.state = (firsts[symbol + 1] - firsts[symbol]) * (self.state // 2048) + slot - firsts[symbol]
        if symbol < 16:
            return symbol
        bits = symbol // 2 - 5
        self.state, low = divmod(self.state, 2**bits)
        return (2 + symbol % 2) * 2**bits + low


class Tile:
    def __init__(self, read, height, width, diagonal):
        self.read, self.height, self.width, self.diagonal = read, height, width, diagonal
        self.frontier, self.anchor, self.first_code, self.last_way = -1, 0, 0, defaultdict(int)

    def cells(self, left):
        read, diagonal = self.read, self.diagonal
        rows, row, skip, head, extra = [], -1, 0, 0, 0
        while left > 0:
            sparsity = level(self.height - row) - level(left)
            skip = read((diagonal * 12 + min(max(6 + sparsity, 0) // 2, 11)) * 3 + min((level(skip) + 3) // 4, 2))
            row += skip + 1
            density = min(max(6 + level(left) - level(self.height - row), 0) // 3, 5)
            head = read(72 + (diagonal * 6 + density) * 6 + (min(level(head) // 2 + 1, 5) if head else 0))
            copied = []
            if head == 0:
                copied = self.copied(
                    [cell for cell in rows[-1 - read(144 + diagonal)] if cell[0] > row or not diagonal]
                )
                extra = read(194 + diagonal * 6 + min((level(extra) + 1) // 2, 5))
            rows.append(sorted([*copied, *self.fresh(row, head or extra)]))
            for column, way in rows[-1]:
                yield row, column, way
                left -= way.bit_count()
                self.last_way[column] = way

    def copied(self, source):
        cells, run = [], 0
        while source:
            phase = 0 if run == 0 else 1 + run % 2
            length = self.read(146 + (self.diagonal * 3 + phase) * 8 + min(level(len(source)) // 2, 7))
            length = len(source) if length == 0 else length - (run == 0)
            cells += source[:length] if run % 2 == 0 else []
            source, run = source[length:], run + 1
        return cells

    def fresh(self, row, count):
        column, ways = row - 1 if self.diagonal else -1, 0
        history = 0 if self.diagonal else 1 if self.first_code >= 3 else 2
        for index in range(count):
            spacing = min(max(level(self.width - column) - level(count - index), 0) // 2, 17)
            code = self.read(206 + spacing * 9 + history)
            if code == 1:
                column = self.anchor + unzigzag(self.read(368 + self.diagonal))
            else:
                column = self.frontier + 1 if code == 0 else column + code - 2
            if index == 0:
                self.anchor, self.first_code = column, code
            self.frontier = max(self.frontier, column)
            history = 3 + (history in (3, 4)) if code <= 3 else min(4 + (level(code - 3) + 3) // 4, 8)
            usual = 370 + (ways * 4 + self.last_way[column]) * 2 + (code <= 3)
            way = 1 + self.read(498 if self.diagonal and column == row else usual)
            ways = (ways * 4 + way) % 16
            yield column, way
