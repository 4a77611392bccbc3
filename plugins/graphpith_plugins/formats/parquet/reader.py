"""A Parquet file, or a folder of them, as a table."""

import io
from collections.abc import Sequence
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from graphpith import UsageError
from graphpith.plugin import SourceFile
from graphpith_plugins.formats.common.cells import TEXT, Cells
from graphpith_plugins.formats.common.limits import CELLS_PER_BYTE, FREE_CELLS, check_cell_count
from graphpith_plugins.formats.common.table import Table
from graphpith_plugins.formats.common.text import shown
from graphpith_plugins.formats.parquet.format import Parquet

_BYTES_PER_CELL = 8


def parquet_table(source: SourceFile) -> tuple[Table, list[str]]:
    """The columns and their names."""
    parts = [member for member in source.members if member.suffix in Parquet.suffixes] or [source]
    try:
        table = pa.concat_tables(map(_read, parts))
        table.validate(full=True)
        kept = [place for place, name in enumerate(table.column_names) if not name.startswith("__index_level_")]
        columns = [_plain(table.column(place)) for place in kept]
        return Table(source.name, columns, lambda row: f"row {row + 1}"), [table.column_names[place] for place in kept]
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise UsageError(
            f"{source.name} is damaged, or not Parquet ({shown(str(error))}). Get a whole copy."
        ) from error


def _read(source: SourceFile) -> Any:
    with source.open() as file:
        size = file.seek(0, io.SEEK_END)
        parquet = pq.ParquetFile(file)
        groups = [parquet.metadata.row_group(group) for group in range(parquet.num_row_groups)]
        check_cell_count(sum(group.num_rows for group in groups), parquet.metadata.num_columns, size, source.name)
        if sum(group.total_byte_size for group in groups) > _BYTES_PER_CELL * max(FREE_CELLS, CELLS_PER_BYTE * size):
            raise UsageError(f"{source.name} decompresses past the limit for a file of its size. Save it as CSV.")
        return parquet.read(use_threads=False)


def _plain(column: Any) -> Cells:
    kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    is_text = pa.types.is_string(kind) or pa.types.is_string_view(kind)
    return column.cast(TEXT if is_text else kind).combine_chunks()


def check_ids(table: Table, header: Sequence[str], ends: Sequence[int]) -> None:
    if len(header) < 2:
        raise UsageError(f"{table.name} has fewer than two columns. An edge list needs sources and targets.")
    for end in ends:
        if (kind := table.columns[end].type) != TEXT and not (pa.types.is_integer(kind) or pa.types.is_floating(kind)):
            problem = f"the column {shown(header[end])} holds {shown(str(kind))}, but ids are numbers or text"
            raise UsageError(f"{table.name}: {problem}. Give --source-column and --target-column.")
