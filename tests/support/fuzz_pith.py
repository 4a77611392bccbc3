"""Reads archives that are altered but have valid checksums. Run it with NUMBA_BOUNDSCHECK=1 and a cache of its own."""

import random
import sys
from collections import Counter

import zstandard

from graphpith import UsageError
from tests.support.archives import VERSION_1, opened
from tests.support.plain_pith import join, split

ODD = [None, -1, 0, 1, 3, 17, 1000, 2**20, 2**31, 2**63, 1.5, True, "x", [], [[1]], {}]


def altered_bytes(data, chance):
    data = bytearray(data)
    for _ in range(chance.choice([1, 1, 2, 30]) if data else 0):
        place = chance.choice([chance.randrange(len(data)), chance.randrange(min(len(data), 30))])
        data[place] = chance.choice([0, 255, chance.randrange(256), (data[place] + 1) % 256])
    return bytes(data[: chance.randrange(len(data) + 1)] if chance.random() < 0.05 else data)


def forged(data, chance):
    manifest, sections = split(data)
    index = chance.choice([1, 2, 3, 3, chance.randrange(len(sections))])
    entry, parts = manifest["sections"][index], sections[index]
    if chance.random() < 0.15:
        holder = chance.choice([manifest, entry])
        holder[chance.choice(list(holder))] = chance.choice(ODD)
    elif entry["kind"] == "matrix" or chance.random() < 0.1:
        parts[0] = altered_bytes(parts[0], chance).ljust(len(parts[0]), b"\xff")
    else:
        content = altered_bytes(zstandard.decompress(parts[0]), chance)
        parts[0] = zstandard.compress(content, 1)
        entry["parts"][0] = [len(parts[0]), len(content)]
    return join(manifest, sections)


def outcome(data):
    try:
        with opened(data) as archive:
            archive.neighbours(archive.keys[700], "both")
            archive.batch(0, simple=True)
            graph = archive.read(threads=1)
    except UsageError as error:
        if "out of bounds" in str(error.__cause__):
            raise
        return "refused"
    assert graph.relationship_count == archive.relationship_count
    return "read"


if __name__ == "__main__":
    original = VERSION_1.read_bytes()
    print(dict(Counter(outcome(forged(original, random.Random(seed))) for seed in range(int(sys.argv[1])))))
