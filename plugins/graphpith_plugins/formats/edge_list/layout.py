"""Where an edge list's rows start, what its columns are called, and which two hold the ids."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from graphpith import UsageError
from graphpith.plugin import Reading
from graphpith_plugins.formats.common.records import EVERY_COMMENT, Dialect, Record
from graphpith_plugins.formats.common.sniffing import (
    MOST_TITLE_ROWS,
    Sample,
    has_integers,
    is_number,
    sniff,
    warn_of_titles,
)
from graphpith_plugins.formats.common.text import Text, shown, warn
from graphpith_plugins.formats.edge_list import names
from graphpith_plugins.formats.edge_list.strangers import refuse_other_tables

_NO_VALUE = ("", "na", "n/a", "nan", "null", "none", "\\n", "inf", "-")
_DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?[./]\d\d?[./]\d{4}.*|\d\d?:\d\d(:\d\d)?")


@dataclass(frozen=True)
class Layout:
    dialect: Dialect
    start: int
    header: Sequence[str]
    """Empty if there is none."""
    width: int
    ends: tuple[int, int]


def find_layout(text: Text, reading: Reading) -> Layout:
    wanted = [name for name in (reading.source_column, reading.target_column) if name is not None]
    sample = sniff(text, reading.delimiter, partial(_names_columns, wanted))
    if not sample.records:
        return Layout(sample.dialect, len(text.data), (), 2, (0, 1))
    if not wanted:
        refuse_other_tables(text, sample)
    first, has_header = _first_row(sample, wanted, reading.header)
    warn_of_titles(text, sample.records[:first])
    top, body = sample.records[first], replace(sample, records=sample.records[first + has_header :])
    header = _header_names(top) if has_header else () if reading.header is False else _commented_header(text, body)
    lengths = [len(row.cells) for row in (body.rows if wanted and not header else [top])]
    width = max(2, *lengths)
    ends = choose_ends(text.name, header, width, reading, body.rows)
    # Among numbers, a line that starts with `#` can only be a comment.
    is_numeric = body.share(lambda row: has_integers(row, ends)) == 1
    dialect = replace(sample.dialect, comment=EVERY_COMMENT) if is_numeric else sample.dialect
    return Layout(dialect, top.end if has_header else top.start, header, width, ends)


def _cells(row: Record) -> list[str]:
    return [cell or "" for cell in row.cells]


def _header_names(row: Record) -> list[str]:
    first, *others = (cell.strip() for cell in _cells(row))
    return [first.lstrip("#% "), *others]


def _names_columns(wanted: Sequence[str], row: Record) -> bool:
    """Whether the row holds the names that the user gave, or names that are sure to be a header's."""
    if spelled := [name for name in wanted if not names.is_column_number(name)]:
        return all(names.place_of(name, _cells(row)) is not None for name in spelled)
    ends = None if has_integers(row) else names.named_ends(_cells(row))
    return ends is not None and ends.is_sure


def _first_row(sample: Sample, wanted: Sequence[str], header: bool | None) -> tuple[int, bool]:
    """The place of the first record that is no title, and whether it is a header."""
    found, width = sample.records, sample.width
    is_numeric = sample.share(has_integers) >= 0.5
    for place, row in enumerate(found[:MOST_TITLE_ROWS] if header is not False else ()):
        is_prose = sample.dialect.delimiter == " " and len(row.cells) > width
        if not is_prose and _names_columns(wanted, row) and _differs_from_ids(row, found, wanted, place):
            return place, True
    titles = (_is_title(row, width, is_numeric) for row in found)
    first = next((place for place, is_title in enumerate(titles) if not is_title), 0)
    if header is None:
        header = not all(map(names.is_column_number, wanted)) or _looks_like_header(found[first], found[first + 1 :])
    return first, header


def _differs_from_ids(row: Record, found: Sequence[Record], wanted: Sequence[str], place: int) -> bool:
    """In a flow network, `source` and `sink` may be nodes."""
    ends = names.named_ends(_cells(row))
    if (
        wanted
        or ends is None
        or (place == 0 and [cell.lower() for cell in _header_names(row)[:2]] == ["source", "target"])
    ):
        return True
    others = [
        other
        for other in found
        if other.cells != row.cells and (other.line > row.line or len(other.cells) == len(row.cells))
    ]
    ids = {other.cell(column) for other in others for column in ends[:2]}
    return ids.isdisjoint(row.cell(column) for column in ends[:2])


def _is_title(row: Record, width: int, is_numeric: bool) -> bool:
    if row.is_marked:
        return is_numeric or len(row.cells) != width
    if is_number(row.filled[0]) or width < 2:
        return False
    return len(row.filled) == 1 or (is_numeric and len(row.cells) != width)


def _looks_like_header(top: Record, below: Sequence[Record]) -> bool:
    below = [row for row in below if row.cells != top.cells]
    if not top.cell(0) and len(top.filled) > 1 and all(row.cell(0) for row in below):
        return bool(below) and len(top.cells) > 2
    ends = names.named_ends(_cells(top)) or names.Ends(0, 1)
    ids = {row.cell(column) for row in below for column in ends[:2]}
    pair = [top.cell(column) for column in ends[:2]]
    if any(map(is_number, top.filled)) or not ids.isdisjoint(pair):
        return False
    if any(
        top.cell(column).lower() not in _NO_VALUE and _is_numeric(below, column) for column in range(len(top.cells))
    ):
        return True
    if not set(map(shape, ids)).isdisjoint(filter(None, map(shape, pair))) or not below:
        return False
    return names.named_ends(_cells(top)) is not None or all(map(names.is_noun, pair))


def _is_numeric(rows: Sequence[Record], column: int) -> bool:
    values = [row.cell(column) for row in rows if not row.is_marked and row.cell(column).lower() not in _NO_VALUE]
    return bool(values) and all(is_number(value) or _DATE.fullmatch(value) for value in values)


def shape(cell: str) -> str | None:
    """What ids of one family share: `n#` for `n1` and `n27`. A word has no shape."""
    return (
        "letter" if len(cell) == 1 and cell.isalpha() else re.sub(r"\d+", "#", cell) if re.search(r"\d", cell) else None
    )


def _commented_header(text: Text, body: Sample) -> Sequence[str]:
    """NumPy writes `# source,target,weight`. Above columns parted by blanks, such a line is as often prose."""
    start = body.records[0].start
    line = text.data[text.data.rfind(b"\n", 0, max(start - 1, 0)) + 1 : start].decode().strip()
    is_tight = line[1:2].isalpha()
    if not line.startswith(("#", "%")) or not (is_tight or body.dialect.delimiter in ",;|"):
        return ()
    header = [cell or "" for cell in body.dialect.split(line.lstrip("#% "))]
    return header if len(header) == body.width and names.named_ends(header) else ()


def choose_ends(
    file: str, header: Sequence[str], width: int, reading: Reading, rows: Sequence[Record] = ()
) -> tuple[int, int]:
    """The columns of the sources and the targets: as the user says, as the header says, or the first two."""
    columns = names.column_names(header, width)
    given = [reading.source_column, reading.target_column]
    source, target = (None if name is None else names.find_column(name, columns, file) for name in given)
    named = names.named_ends(header)
    if named and rows and all(_DATE.fullmatch(row.cell(named.source)) for row in rows):
        named = None
    usual = named[:2] if named else _usual_ends(header, width, rows)
    source = next(
        column for column in (source, *usual) if column is not None and (column != target or source is not None)
    )
    target = next(
        column for column in (target, *usual[::-1]) if column is not None and (column != source or target is not None)
    )
    if source == target:
        raise UsageError(f"The source and the target are both {shown(columns[source])} in {file}. Name two columns.")
    is_clear = (named and (named.is_sure or max(usual) < 2)) or _is_clear(header, width, rows, usual)
    if None in given and not is_clear:
        choice = f"reading {shown(columns[source])} as the source and {shown(columns[target])} as the target"
        cure = "If the first row is no header, give --no-header. " * bool(header)
        warn(f"{file}: {choice}. {cure}To choose, give --source-column and --target-column.")
    return source, target


def _usual_ends(header: Sequence[str], width: int, rows: Sequence[Record]) -> Sequence[int]:
    if width > 2 and header and names.is_row_number(header[0]):
        return 1, 2
    has_arrows = width > 2 and rows and all(re.fullmatch(r"<?[-=]+>?|→", row.cell(1)) for row in rows)
    return (0, 2) if has_arrows else (0, 1)


def _is_clear(header: Sequence[str], width: int, rows: Sequence[Record], ends: Sequence[int]) -> bool:
    """Whether nothing suggests other columns, or that the header is a row."""
    if header:
        return width == 2 and len(rows) > 3 and all(map(has_integers, rows))
    first, second, third = ({row.cell(column) for row in rows} for column in range(3))
    is_triple = (
        ends[1] == 1 and not all(map(is_number, third)) and first.isdisjoint(second) and not first.isdisjoint(third)
    )
    return width <= 4 and not is_triple
