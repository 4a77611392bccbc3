"""Writing a task's annotations.

The nodes come first. Each is checked against its key, and gets its values and the run's marker in one step.
A node that has taken over a deleted one's id never has the marker, so the later steps only look for that.
"""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphpith import UsageError
from graphpith.plugin import Annotations, Values, Writing, Written
from graphpith_connector.catalog import Catalog
from graphpith_connector.cypher import all_of, each_index, has, id_of, quoted, seek, seek_relationship
from graphpith_connector.database import Database
from graphpith_connector.origin import Origin
from graphpith_connector.records import Record
from graphpith_connector.scan import Ids
from graphpith_connector.values import sendable
from graphpith_connector.writing.claim import Claim
from graphpith_connector.writing.groups import Groups
from graphpith_connector.writing.names import check_free, record_of
from graphpith_connector.writing.removal import remove_previous

_Flags = NDArray[np.bool_]


def write_result(database: Database, annotations: Annotations, writing: Writing) -> Written:
    annotations = annotations if writing.values else _without_values(annotations)
    catalog, record = Catalog.of(database), record_of(annotations, writing)
    origin = _origin(annotations, catalog)
    groups = Groups(annotations, record)
    check_free(database, catalog, record)
    touched = _touched_nodes(annotations, groups.linked_nodes, origin)
    claim = Claim(database, record, int(origin.node_ids.min()) if len(origin.node_ids) else None)
    remove_previous(claim)
    claim.begin(record)
    nodes = write_nodes(claim, annotations, record, origin, touched)
    relationships = _write_relationships(claim, annotations, record, origin)
    links = groups.create(claim, origin.node_ids)
    claim.complete()
    if skipped := nodes.skipped + relationships.skipped:
        message = "Skipped %s nodes or relationships that had been deleted or changed since they were read."
        logging.getLogger("graphpith").warning(message, f"{skipped:,}")
    return Written(
        node_properties_written=nodes.values_written(annotations.node_columns),
        node_labels_written=sum(int(nodes.done[rows].sum()) for rows in annotations.node_labels.values()),
        relationship_properties_written=relationships.values_written(annotations.relationship_columns),
        nodes_created=len(annotations.groups),
        relationships_created=links,
        skipped=skipped,
    )


@dataclass(frozen=True)
class _Outcome:
    done: _Flags
    skipped: int

    def values_written(self, columns: Mapping[str, Values]) -> int:
        return sum(int(self.done[column.rows].sum()) for column in columns.values())


class _Lookup:
    """A sparse column's values for any rows, with None where it has none."""

    def __init__(self, name: str, column: Values, row_count: int) -> None:
        self._name, self._values = name, column.values
        self._places = np.full(row_count, -1, dtype=np.int32)
        self._places[column.rows] = np.arange(len(column.rows))

    def __getitem__(self, rows: NDArray[Any]) -> list[Any]:
        places, values = self._places[rows], self._values
        if isinstance(values, np.ndarray) and values.dtype != object and places.min() >= 0:
            return values[places].tolist()
        return [None if place < 0 else self._plain(values[place]) for place in places.tolist()]

    def _plain(self, value: Any) -> Any:
        is_plain = value is None or type(value) is str or (type(value) is list and set(map(type, value)) <= {int, str})
        return value if is_plain else sendable(value, self._name)


def write_nodes(claim: Claim, annotations: Annotations, record: Record, origin: Origin, nodes: Ids) -> _Outcome:
    count = annotations.graph.node_count
    columns = _lookups(record.node_properties, annotations.node_columns, count)
    holders = [np.isin(np.arange(count), rows, kind="table") for rows in annotations.node_labels.values()]
    free = [
        *(f"n.{quoted(name)} IS NULL" for name in record.node_properties),
        *(f"NOT n:{quoted(label)}" for label in record.node_labels),
    ]
    # A node that has the marker was written by this run, so a batch may be sent again.
    conditions = [
        *([f"{origin.key} = $keys[i]"] if origin.key else []),
        *([f"({has('n', all_of([record.marker]))} OR {' AND '.join(free)})"] if free else []),
    ]
    labelling = (
        f"FOREACH (_ IN CASE WHEN $labels[{place}][i] THEN [1] END | SET n:{quoted(label)})"
        for place, label in enumerate(record.node_labels)
    )
    clauses = f"""
        {each_index("ids")} {" AND ".join([seek("n", "$ids[i]"), *conditions])}
        SET n:{quoted(record.marker)} {_setting("n", record.node_properties)} {" ".join(labelling)}
        RETURN collect(i + $start) AS outcome"""

    def batch(part: slice) -> dict[str, Any]:
        rows = nodes[part]
        return {
            "start": part.start,
            "ids": origin.node_ids[rows].tolist(),
            "keys": _keys(origin, rows) if origin.key else None,
            "values": [column[rows] for column in columns],
            "labels": [flags[rows].tolist() for flags in holders],
        }

    return _outcome(claim.in_batches("Writing nodes", clauses, len(nodes), batch), nodes, count)


def _write_relationships(claim: Claim, annotations: Annotations, record: Record, origin: Origin) -> _Outcome:
    graph, marker, ids = annotations.graph, all_of([record.marker]), origin.relationship_ids
    if ids is None or not annotations.relationship_columns:
        return _Outcome(np.zeros(0, dtype=bool), 0)
    columns = _lookups(record.relationship_properties, annotations.relationship_columns, len(ids))
    wanted = _union(len(ids), [column.rows for column in annotations.relationship_columns.values()])
    # A query may return one relationship in several rows, and the first of them counts.
    relationships = wanted[np.unique(ids[wanted], return_index=True)[1]]
    ends = f"[{id_of('a')}, {id_of('b')}] IN [[$sources[i], $targets[i]], [$targets[i], $sources[i]]]"
    free = " AND ".join(f"r.{quoted(name)} IS NULL" for name in record.relationship_properties)
    clauses = f"""
        {each_index("ids")} {seek_relationship("$ids[i]")}
            AND coalesce({ends}, false) AND {has("a", marker)} AND {has("b", marker)} AND {free}
        {_setting("r", record.relationship_properties)}
        RETURN collect(i + $start) AS outcome"""

    def batch(part: slice) -> dict[str, Any]:
        rows = relationships[part]
        return {
            "start": part.start,
            "ids": ids[rows].tolist(),
            "sources": origin.node_ids[graph.sources[rows]].tolist(),
            "targets": origin.node_ids[graph.targets[rows]].tolist(),
            "values": [column[rows] for column in columns],
        }

    return _outcome(
        claim.in_batches("Writing relationships", clauses, len(relationships), batch), relationships, len(ids)
    )


def _keys(origin: Origin, rows: Ids) -> list[Any]:
    return [bytearray(key) if type(key) is bytes else key for key in origin.key_values[rows].tolist()]


def _lookups(names: Sequence[str], columns: Mapping[str, Values], row_count: int) -> list[_Lookup]:
    return [_Lookup(name, column, row_count) for name, column in zip(names, columns.values(), strict=True)]


def _setting(variable: str, names: Sequence[str]) -> str:
    return " ".join(f"SET {variable}.{quoted(name)} = $values[{place}][i]" for place, name in enumerate(names))


def _outcome(batches: list[Ids], rows: Ids, row_count: int) -> _Outcome:
    done = np.zeros(row_count, dtype=bool)
    for places in batches:
        done[rows[places]] = True
    return _Outcome(done, len(rows) - int(done.sum()))


def _touched_nodes(annotations: Annotations, members: Ids, origin: Origin) -> Ids:
    """In the order of their ids, so that writers of different runs take their locks in one order."""
    graph = annotations.graph
    parts = [members, *(column.rows for column in annotations.node_columns.values()), *annotations.node_labels.values()]
    for column in annotations.relationship_columns.values():
        parts += [graph.sources[column.rows], graph.targets[column.rows]]
    nodes = _union(graph.node_count, parts)
    return nodes[np.argsort(origin.node_ids[nodes])]


def _union(row_count: int, parts: Sequence[NDArray[Any]]) -> Ids:
    flags = np.zeros(row_count, dtype=bool)
    for rows in parts:
        flags[rows] = True
    return np.flatnonzero(flags)


def _origin(annotations: Annotations, catalog: Catalog) -> Origin:
    origin = annotations.graph.origin
    if not isinstance(origin, Origin) or origin.database_id != catalog.database_id:
        raise UsageError(
            "This result's graph was not read from this database, so its nodes cannot be found here. "
            "Copy the graph into the database, and run the task on what you read from there."
        )
    if annotations.relationship_columns and origin.relationship_ids is None:
        raise UsageError(
            "This result belongs on relationships, but the read did not note which they were. "
            "Let the query return each as `relationship`; in Python, read with labels_and_types=True."
        )
    return origin


def _without_values(annotations: Annotations) -> Annotations:
    def kept(entries: Mapping[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in entries.items() if name not in annotations.copied}

    return replace(
        annotations,
        node_columns=kept(annotations.node_columns),
        relationship_columns=kept(annotations.relationship_columns),
        groups=[replace(group, properties=kept(group.properties)) for group in annotations.groups],
    )
