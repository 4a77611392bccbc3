"""Values on the pipe between the jar and a worker. `Encoder.java` and `Decoder.java` are the other end.

A value is a tag byte and what the table gives. Numbers are little-endian, and a count has 32 bits.

    0  null                                      I  integers: a count, then 64 bits each
    ?  boolean: one byte                         F  floats: the same
    i  integer: 64 bits                          S  strings: one string, joined by NUL
    f  float: 64 bits                            N  nodes: a count, then their ids
    s  string: a count of bytes, then UTF-8      n  node: its id
    b  bytes: a count, then those                r  relationship: its id
    l  list: a count, then that many values      t  temporal: its kind, then its ISO 8601 text
    m  map: a list of keys, a list of values     p  point: its SRID, then its list of coordinates
    T  table, which Java sees as a list of maps: a count of rows, a list of names, a list of columns

`N` and `T` go to the jar only.
"""

import struct
from array import array
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphpith import GraphpithError, Point, Temporal

COUNT = struct.Struct("<i")
_INTEGER = struct.Struct("<q")
_FLOAT = struct.Struct("<d")
_PACKED_TYPES = {b"I": "<i8", b"F": "<f8", b"N": "<i8"}


@dataclass(frozen=True)
class Node:
    id: int


@dataclass(frozen=True)
class Relationship:
    id: int


@dataclass(frozen=True)
class Nodes:
    ids: NDArray[Any]


@dataclass(frozen=True)
class Table:
    rows: int
    columns: Mapping[str, Any]


def encode(value: Any) -> bytes:
    return b"".join(_pieces(value))


def decode(content: bytes) -> list[Any]:
    """A list. Its own items that are lists of integers stay packed, as arrays; deeper ones are plain lists."""
    return list(_Reader(content).value(depth=0))


def _pieces(value: Any) -> Iterator[bytes]:
    match value:
        case None:
            yield b"0"
        case bool() | np.bool_():
            yield b"?\1" if value else b"?\0"
        case int() | np.integer():
            yield b"i" + _INTEGER.pack(value)
        case float() | np.floating():
            yield b"f" + _FLOAT.pack(value)
        case str():
            yield from _counted(b"s", value.encode(errors="replace"))
        case bytes() | bytearray():
            yield from _counted(b"b", bytes(value))
        case np.ndarray(ndim=1) if value.dtype.kind in "iuf":
            yield from _packed(b"F" if value.dtype.kind == "f" else b"I", value)
        case list() | tuple() | range() | np.ndarray():
            yield from _list(value)
        case Mapping():
            yield from _parts(b"m", list(map(str, value)), list(value.values()))
        case _:
            yield from _graph_pieces(value)


def _graph_pieces(value: Any) -> Iterator[bytes]:
    match value:
        case Node(identity):
            yield b"n" + _INTEGER.pack(identity)
        case Relationship(identity):
            yield b"r" + _INTEGER.pack(identity)
        case Nodes(identities):
            yield from _packed(b"N", identities)
        case Temporal(kind, text):
            yield from _parts(b"t", kind, text)
        case Point(srid, coordinates):
            yield from _parts(b"p", srid, coordinates)
        case Table(rows, columns):
            yield from _parts(b"T" + COUNT.pack(rows), list(columns), list(columns.values()))
        case _:
            raise GraphpithError(f"Cypher has no type for a {type(value).__name__}. Use numbers, text, lists or maps.")


def _list(items: Any) -> Iterator[bytes]:
    kinds = set(map(type, items))
    if kinds in ({int}, {float}):
        yield from _packed(b"I" if kinds == {int} else b"F", items)
    elif kinds == {str} and (joined := "\0".join(items)).count("\0") == len(items) - 1:
        yield from _counted(b"S", joined.encode(errors="replace"))
    else:
        yield from _parts(b"l" + COUNT.pack(len(items)), *items)


def _parts(head: bytes, *parts: Any) -> Iterator[bytes]:
    yield head
    for part in parts:
        yield from _pieces(part)


def _counted(tag: bytes, content: bytes) -> tuple[bytes, bytes]:
    return tag + COUNT.pack(len(content)), content


def _packed(tag: bytes, numbers: Any) -> tuple[bytes, bytes]:
    return tag + COUNT.pack(len(numbers)), np.asarray(numbers, _PACKED_TYPES[tag]).tobytes()


class _Reader:
    def __init__(self, content: bytes) -> None:
        self._content = memoryview(content)
        self._position = 0

    def value(self, depth: int = 2) -> Any:
        match tag := bytes(self._take(1)):
            case b"0":
                return None
            case b"?":
                return self._take(1)[0] != 0
            case b"i" | b"f":
                return self._number(_INTEGER if tag == b"i" else _FLOAT)
            case b"s":
                return str(self._take(self._number(COUNT)), "utf-8")
            case b"S":
                return str(self._take(self._number(COUNT)), "utf-8").split("\0")
            case b"b":
                return bytes(self._take(self._number(COUNT)))
            case b"I" | b"F":
                numbers = np.frombuffer(self._take(8 * self._number(COUNT)), _PACKED_TYPES[tag])
                return array("q", numbers.astype(np.int64).tobytes()) if (tag, depth) == (b"I", 1) else numbers.tolist()
            case b"l":
                return [self.value(depth + 1) for _ in range(self._number(COUNT))]
            case b"m":
                return dict(zip(self.value(), self.value(), strict=True))
            case b"n" | b"r":
                return (Node if tag == b"n" else Relationship)(self._number(_INTEGER))
            case b"t":
                return Temporal(self.value(), self.value())
            case b"p":
                return Point(self.value(), tuple(self.value()))
        raise GraphpithError(f"The jar sent a value of the unknown kind {tag!r}. Run `graphpith procedures install`.")

    def _number(self, layout: struct.Struct) -> Any:
        return layout.unpack(self._take(layout.size))[0]

    def _take(self, size: int) -> memoryview:
        self._position += size
        return self._content[self._position - size : self._position]
