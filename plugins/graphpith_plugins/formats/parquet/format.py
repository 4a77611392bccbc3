"""The Parquet plugin."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from graphpith import Graph
from graphpith.plugin import Reading, Saving, SourceFile, TargetFile


@dataclass(frozen=True)
class Parquet:
    """An edge list in a Parquet file, or in a folder of them."""

    name: ClassVar[str] = "parquet"
    suffixes: ClassVar[Sequence[str]] = (".parquet", ".pq")
    reading: ClassVar[tuple[str, ...]] = (
        "nodes",
        "node_column",
        "source_column",
        "target_column",
        "bipartite",
        "encoding",
    )

    def recognises(self, source: SourceFile) -> bool:
        # A zero byte tells it from a list of genes that starts with PAR1.
        is_marked = source.head.startswith(b"PAR1") and b"\0" in source.head
        return is_marked or any(member.suffix in self.suffixes for member in source.members)

    def read(self, source: SourceFile, reading: Reading) -> Graph:
        from graphpith_plugins.formats.edge_list.layout import choose_ends
        from graphpith_plugins.formats.edge_list.names import column_names
        from graphpith_plugins.formats.edge_list.nodes import with_nodes
        from graphpith_plugins.formats.edge_list.relationships import graph_of
        from graphpith_plugins.formats.parquet.reader import check_ids, parquet_table

        table, header = parquet_table(source)
        ends = choose_ends(source.name, column_names(header, max(len(header), 2)), True, reading, ())
        check_ids(table, header, ends)
        return with_nodes(graph_of(table, header, ends, bipartite=reading.bipartite, delimiter=None), source, reading)

    def write(self, graph: Graph, target: TargetFile, saving: Saving) -> None:
        from graphpith_plugins.formats.parquet.writer import write_parquet

        write_parquet(graph, target, saving)
