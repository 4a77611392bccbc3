"""`--nodes`: tables that add labels, properties and isolated nodes to an edge list's graph."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np

from graphpith import Column, Graph, UsageError
from graphpith.kit.kernels import Ints
from graphpith.plugin import Reading, SourceFile
from graphpith_plugins.formats.common.assembly import id_keys, key_name_beside, labels_of
from graphpith_plugins.formats.common.cells import TEXT, Cells, encode, is_empty, matching
from graphpith_plugins.formats.common.inference import NULL, inferred, recoded
from graphpith_plugins.formats.common.limits import check_cell_count
from graphpith_plugins.formats.common.records import Record
from graphpith_plugins.formats.common.sniffing import is_number, sniff, warn_of_titles
from graphpith_plugins.formats.common.table import Table, read_table
from graphpith_plugins.formats.common.text import read_text, shown, warn
from graphpith_plugins.formats.edge_list import names
from graphpith_plugins.formats.edge_list.layout import shape
from graphpith_plugins.formats.edge_list.relationships import SIDES
from graphpith_plugins.formats.parquet.format import Parquet


@dataclass(frozen=True)
class _NodeTable:
    table: Table
    header: Sequence[str]
    delimiter: str | None = None


def with_nodes(graph: Graph, source: SourceFile, reading: Reading) -> Graph:
    if not reading.nodes:
        if reading.node_column is not None:
            raise UsageError("--node-column describes a table of nodes. Name one with --nodes.")
        return graph
    numbers = {str(key): node for node, key in enumerate(graph.keys.tolist())}
    known = {key.partition(":")[2] for key in numbers} | numbers.keys() if reading.bipartite else set(numbers)
    given: dict[str, list[tuple[Ints, Column]]] = defaultdict(list)
    for path in reading.nodes:
        found = _read(source.beside(path), reading, known)
        columns = names.column_names(found.header, len(found.table.columns))
        place = _id_column(found, columns, known, reading.node_column)
        table = _with_ids(found.table, place)
        nodes = _numbered(table.columns[place], numbers, table.name, reading.bipartite)
        for other, (name, cells) in enumerate(zip(columns, table.columns, strict=True)):
            repeats_key = other == place and (not found.header or names.is_id_name(name))
            if not repeats_key and not is_empty(cells).all():
                given[name].append((nodes, inferred(cells, found.delimiter)))
    check_cell_count(
        len(numbers), len(given), sum(len(nodes) for parts in given.values() for nodes, _ in parts), source.name
    )
    properties = {name: _gathered(parts, len(numbers)) for name, parts in given.items()}
    labels: dict[str, Ints] = {}
    for name in [name for name in properties if name.lower() in names.LABEL_NAMES]:
        for label, nodes in labels_of(properties.pop(name), np.arange(len(numbers)), _label_names).items():
            labels[label] = np.union1d(labels.get(label, nodes), nodes)
    keys = id_keys(list(numbers))
    return replace(graph, keys=keys, labels=labels, node_properties=properties, key_name=key_name_beside(properties))


def _read(source: SourceFile, reading: Reading, known: set[str]) -> _NodeTable:
    if Parquet().recognises(source):
        from graphpith_plugins.formats.parquet.reader import parquet_table

        return _NodeTable(*parquet_table(source))
    text = read_text(source, reading.encoding)
    sample = sniff(text, None, lambda row: len(row.filled) > 1 and any(map(names.is_id_name, row.filled)))
    is_list = sample.dialect.delimiter == " " and any(
        " ".join(row.filled) in known for row in sample.rows if len(row.cells) > 1
    )
    if is_list or (sample.width < 2 and reading.delimiter):
        sample = sniff(text, "tab" if is_list else reading.delimiter, lambda row: False)
    if not sample.records:
        raise UsageError(f"{source.name} holds only comments. Check the step that wrote it.")
    starts = (place for place, row in enumerate(sample.records) if not _is_title(row, sample.width, known))
    top = sample.records[first := next(starts, 0)]
    warn_of_titles(text, sample.records[:first])
    has_header = _is_header(top, sample.records[first + 1 :], known)
    header = [(cell or "").strip().lstrip("#") for cell in top.cells] if has_header else []
    cure = "Quote values that hold the delimiter."
    table = read_table(text, sample.dialect, top.end if has_header else top.start, len(top.cells), cure)
    if table.short_line is not None:
        warn(f"{text.name}, line {table.short_line}: the row ends early, so its last values are missing.")
    return _NodeTable(table, header, sample.dialect.delimiter)


def _is_title(row: Record, width: int, known: set[str]) -> bool:
    if not known.isdisjoint(row.filled) or (len(row.filled) > 1 and any(map(names.is_id_name, row.filled))):
        return False
    return row.is_marked or len(row.filled) < min(width, 2) or len(row.cells) < width


def _is_header(top: Record, below: Sequence[Record], known: set[str]) -> bool:
    if top.cell(0) in known and not names.is_id_name(top.cell(0)):
        return False
    is_like_a_row = any(map(is_number, top.filled[:1])) or shape(top.cell(0)) in {
        shape(row.cell(0)) for row in below
    } - {None}
    recurs = any(row.cell(place) == cell for row in below for place, cell in enumerate(top.cells) if cell)
    return any(map(names.is_id_name, top.filled)) or not (is_like_a_row or recurs)


def _id_column(found: _NodeTable, columns: Sequence[str], known: set[str], wanted: str | None) -> int:
    """The column named as an id, or else the first, unless it names no node and another does."""
    file = found.table.name
    if wanted is not None:
        return names.find_column(wanted, columns, file)
    usual = next((place for place, name in enumerate(found.header) if names.is_id_name(name)), 0)
    usual = 1 if found.header[:1] == [""] and usual == 0 and len(columns) > 1 else usual
    if (
        not known
        or not len(found.table)
        or (matches := _matches(found.table.columns[usual], known)) >= len(known) / 100
    ):
        return usual
    counts = [_matches(cells, known) for cells in found.table.columns]
    if max(counts) <= matches:
        if not matches:
            warn(f"No id in {file} is in the edge list, so its nodes have no relationship. Check both files.")
        return usual
    best = counts.index(max(counts))
    warn(f"{file}: reading {shown(columns[best])} as the id, since it names the nodes. To choose, give --node-column.")
    return best


def _matches(cells: Cells, known: set[str]) -> int:
    return len(known.intersection(map(str, cells.to_pylist())))


def _with_ids(table: Table, place: int) -> Table:
    ids = table.columns[place].cast(TEXT)
    if (empty := is_empty(ids)).any():
        raise table.fault(empty, f"the row has no id in column {place + 1}. Fill it in, or give --node-column.")
    if (nulls := matching(ids, NULL)).any():
        warn(f"{table.place(nulls)}: skipped a row whose id is \\N, which stands for none ({nulls.sum():,} in all).")
    return table.only(~nulls)


def _numbered(ids: Cells, numbers: dict[str, int], file: str, bipartite: bool) -> Ints:
    """Each row's node. An id that no relationship names is added to `numbers`."""
    codes, distinct = encode(ids.cast(TEXT))
    keys = (_on_its_side(key, numbers, file) if bipartite else key for key in distinct.to_pylist())
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=np.int32)[codes]


def _on_its_side(key: str, numbers: dict[str, int], file: str) -> str:
    found = [side + key for side in SIDES if side + key in numbers]
    if len(found) > 1:
        raise UsageError(f"{file}: the id {shown(key)} is on both sides. Write it as {' or '.join(map(shown, found))}.")
    return found[0] if found else key


def _gathered(parts: Sequence[tuple[Ints, Column]], count: int) -> Column:
    """A value for each node or, if any node has several, a sorted list for each."""
    starts = np.cumsum([0, *(len(column.values) for _, column in parts)])
    codes = [
        np.where(column.codes < 0, -1, column.codes + start) for (_, column), start in zip(parts, starts, strict=False)
    ]
    values = [value for _, column in parts for value in column.values.tolist()]
    joined = parts[0][1] if len(parts) == 1 else recoded(np.concatenate(codes), values)
    pairs = np.unique(
        (np.concatenate([nodes for nodes, _ in parts]).astype(np.int64) << 32 | joined.codes)[joined.codes >= 0]
    )
    nodes, held, result = pairs >> 32, pairs & 0xFFFFFFFF, np.full(count, -1)
    if (nodes[1:] != nodes[:-1]).all():
        result[nodes] = held
        return Column(result, joined.values)
    lists: list[Any] = [None] * count
    for node, group in groupby(
        zip(nodes.tolist(), joined.values[held].tolist(), strict=True), key=lambda pair: pair[0]
    ):
        lists[node] = sorted((value for _, value in group), key=lambda value: (type(value).__name__, value))
    return Column.of(lists)


def _label_names(value: Any) -> Iterable[str]:
    items = value if isinstance(value, tuple) else [value]
    return [name.strip() for item in items for name in re.split("[;:]", str(item))]
