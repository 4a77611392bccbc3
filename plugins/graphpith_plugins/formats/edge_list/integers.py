"""The commonest large edge list, nothing but numbers, parsed without a detour through text."""

import numpy as np
import pyarrow as pa
import pyarrow.csv

from graphpith.kit.kernels import Ints
from graphpith.kit.text import Text
from graphpith_plugins.formats.common.cells import Cells, to_numpy
from graphpith_plugins.formats.edge_list.layout import Layout

_THREADED_BYTES = 4 << 20


def integer_columns(text: Text, layout: Layout) -> list[Cells] | None:
    """The columns as int64, if every cell is a plain integer that is not negative."""
    data, start, names = text.data, layout.start, [str(place) for place in range(layout.width)]
    # Arrow takes 0x10 for a number.
    if data.find(b"x", start) >= 0 or data.find(b"X", start) >= 0:
        return None
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(pa.py_buffer(data).slice(start)),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=len(data) > _THREADED_BYTES),
            pyarrow.csv.ParseOptions(delimiter=layout.dialect.delimiter, quote_char=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.int64()), null_values=[]),
        )
    except pa.ArrowInvalid:
        return None
    # Any other spelling, such as 007, is longer than the plain one, so the lengths add up only if there is none.
    digits = sum(_digit_count(to_numpy(chunk, np.int64)) for column in table.columns for chunk in column.chunks)
    if not len(table) or digits + len(table) * layout.width != len(data) - start:
        return None
    return [column.combine_chunks() for column in table.columns]


def _digit_count(numbers: Ints) -> int:
    places = len(str(numbers.max(initial=0)))
    return len(numbers) + sum(int(np.count_nonzero(numbers >= 10**place)) for place in range(1, places))
