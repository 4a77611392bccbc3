"""From the text of an edge list to a table of relationships, with a word about whatever is doubtful in it."""

import ast
import re
from dataclasses import replace

import numpy as np

from graphpith import Column, Graph
from graphpith.kit.arrays import object_array
from graphpith.plugin import Reading, SourceFile
from graphpith_plugins.formats.common.cells import is_empty, matching
from graphpith_plugins.formats.common.inference import recoded
from graphpith_plugins.formats.common.limits import check_cell_count
from graphpith_plugins.formats.common.table import Table, read_table
from graphpith_plugins.formats.common.text import Text, read_text, shown, warn
from graphpith_plugins.formats.common.values import from_json
from graphpith_plugins.formats.edge_list.layout import Layout, find_layout
from graphpith_plugins.formats.edge_list.nodes import with_nodes
from graphpith_plugins.formats.edge_list.relationships import graph_of
from graphpith_plugins.formats.edge_list.strangers import refuse_other_formats

_RAGGED = (
    "Quote values that hold the delimiter, or add a header that names every column. "
    "If it is no edge list, give --format (metis, hmetis or communities)."
)
_MOST_STRAYS = 3


def read_edge_list(source: SourceFile, reading: Reading) -> Graph:
    text = read_text(source, reading.encoding)
    refuse_other_formats(text)
    has_attributes = re.match(rb"(?:#[^\n]*\n)*+[^\n{]+[ \t,;]\{(?:'[^\n]*)?\}\n", text.data) is not None
    text = _with_attributes_quoted(text) if has_attributes else text
    layout = find_layout(text, reading)
    table = read_table(text, layout.dialect, layout.start, layout.width, _RAGGED)
    _check_short_rows(text, table, layout, reading)
    table = _without_repeated_headers(table, layout)
    bipartite = reading.bipartite or re.match(rb"%\s*bip\b", text.data) is not None
    graph = graph_of(table, layout.header, layout.ends, bipartite=bipartite, delimiter=layout.dialect.delimiter)
    if not bipartite:
        _warn_of_stray_ids(text, graph)
        if reading.header is None and not layout.header and graph.relationship_count > 1:
            _warn_of_first_row(text, graph)
    if has_attributes:
        graph = replace(graph, relationship_properties=_attributes(text, graph))
    return with_nodes(graph, source, replace(reading, bipartite=bipartite))


def _check_short_rows(text: Text, table: Table, layout: Layout, reading: Reading) -> None:
    if table.short_line is None or any(is_empty(table.columns[end]).any() for end in layout.ends):
        return
    if not (layout.header or reading.source_column or reading.target_column):
        raise text.fault(table.short_line, f"the row has fewer values than the first. {_RAGGED}")
    warn(f"{text.name}, line {table.short_line}: the row ends early, so its last values are missing.")


def _without_repeated_headers(table: Table, layout: Layout) -> Table:
    """Files that were joined have a header at each seam."""
    if not layout.header or [layout.header[end] for end in layout.ends] == ["", ""]:
        return table
    repeats = np.ones(len(table), dtype=bool)
    for column, name in zip(table.columns, layout.header, strict=False):
        if repeats.any():
            repeats &= matching(column, "#?" + "".join(f"\\x{{{ord(letter):x}}}" for letter in name[:1000]))
    if repeats.any():
        warn(f"{table.place(repeats)}: skipped a row that repeats the header ({repeats.sum():,} in all).")
    return table.only(~repeats)


def _warn_of_stray_ids(text: Text, graph: Graph) -> None:
    if graph.keys.dtype != object:
        return
    keys = graph.keys.tolist()
    strays = [key for key in keys if not key.lstrip("-").isdigit()]
    if 0 < len(strays) <= _MOST_STRAYS < len(keys) - len(strays):
        ids = ", ".join(map(shown, strays))
        warn(f"{text.name}: every id is a number but for {ids}. If that is a title or a total, remove its row.")
    marked = [key for key in strays if key.startswith(("#", "%"))][:_MOST_STRAYS]
    if marked := [key for key in marked if f"\n{key}".encode() in b"\n" + text.data]:
        cure = "To make a line a comment, put a space after the mark."
        warn(f"{text.name}: {shown(marked[0])} is read as an id, since its line fits the table. {cure}")


def _warn_of_first_row(text: Text, graph: Graph) -> None:
    """A first row whose ids never recur may be a header after all, or the counts of nodes and edges."""
    ends = graph.sources[0], graph.targets[0]
    first, second = graph.keys[list(ends)].tolist()
    is_count = second == graph.relationship_count - 1 > graph.node_count - 2
    if not is_count and (graph.keys.dtype != object or re.search(r"\d", first + second)):
        return
    if not any((nodes[1:] == end).any() for nodes in (graph.sources, graph.targets) for end in ends[is_count:]):
        problem = f"the first row, {shown(first)} to {shown(second)}, is read as a relationship"
        warn(f"{text.name}: {problem}. If it is a header, give --header; if not, --no-header silences this.")


def _with_attributes_quoted(text: Text) -> Text:
    """NetworkX ends each line in a dictionary, such as `{'weight': 3}`."""
    data = re.sub(
        rb"(?m)^([^\n{]*+)(\{[^\n]*+)", lambda found: b'%b"%b"' % (found[1], found[2].replace(b'"', b'""')), text.data
    )
    return Text(text.name, data)


def _attributes(text: Text, graph: Graph) -> dict[str, Column]:
    properties = dict(graph.relationship_properties)
    if not properties:
        return properties
    last, column = properties.popitem()
    try:
        maps = [dict(ast.literal_eval(re.sub(r"np\.\w+(?=\()", "", value))) for value in column.values.tolist()]
        names = dict.fromkeys(name for entries in maps for name in entries)
        check_cell_count(graph.relationship_count, len(names), len(text.data), text.name)
        values = {str(name): object_array([from_json(entries.get(name)) for entries in maps]) for name in names}
        return properties | {name: recoded(column.codes, found) for name, found in values.items()}
    except (ValueError, TypeError, SyntaxError, RecursionError, MemoryError):
        warn(f"{text.name}: {last} holds more than plain dictionaries, so it is kept as text.")
        return dict(graph.relationship_properties)
