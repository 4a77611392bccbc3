"""Taking out what a run wrote. It is found through the run's labels, and every step can be repeated."""

from collections.abc import Sequence

from graphpith_connector.cypher import all_of, any_of, has, quoted, seek, seek_relationship
from graphpith_connector.database import Database
from graphpith_connector.records import COPY_TASK, Record
from graphpith_connector.scan import Ids, node_ids, relationship_ids
from graphpith_connector.writing.claim import Claim

_REMOVING = "Removing what was written"
_COPY_BATCH = 200_000
"""Most copies shed their markers in one transaction, and so are either whole or can be undone."""


def remove_previous(claim: Claim) -> None:
    (undo_copy if claim.previous.task == COPY_TASK else _remove_result)(claim, claim.previous)


def clean(database: Database, record: Record) -> None:
    """Remove a run and its record. A copy that has stored everything keeps its data."""
    claim = Claim(database, record)
    if claim.previous.stored:
        finish_copy(claim, claim.previous)
    else:
        remove_previous(claim)
        claim.delete()


def undo_copy(claim: Claim, record: Record) -> None:
    _change_relationships(claim, record, "DELETE r")
    _delete_created(claim, record)
    _unmark(claim, [record.marker])
    if record.constraint:
        claim.run("RETURN true AS outcome")  # A schema command cannot check the token itself.
        claim.database.write(f"DROP CONSTRAINT {quoted(record.constraint)} IF EXISTS")
        # A crash while a constraint is being created leaves its index.
        claim.database.write(f"DROP INDEX {quoted(record.constraint)} IF EXISTS")


def finish_copy(claim: Claim, record: Record) -> None:
    """Remove a copy's markers, and with the last of them its record. From the first, it cannot be undone."""
    _change_relationships(claim, record, _removing("r", record.relationship_properties), "SET run.stored = true")
    ids = node_ids(claim.database, any_of(record.labels))
    unmark = f"CALL () {{ UNWIND $ids AS id {seek('n', 'id')} REMOVE n{all_of(record.labels)} }}"

    def finish(rows: slice) -> None:
        if rows.stop < len(ids):
            claim.run(f"{unmark} SET run.stored = true RETURN true AS outcome", ids=ids[rows].tolist())
        else:
            claim.delete(unmark, ids=ids[rows].tolist())

    claim.database.in_batches("Finishing the copy", max(1, len(ids)), finish, _COPY_BATCH)


def delete_nodes(claim: Claim, labels: str, condition: str = "true") -> None:
    """Delete each node `n` that fits a label pattern and a condition. A hub's relationships go first, in batches."""
    nodes = node_ids(claim.database, labels, condition)
    doomed = f"{has('n', labels)} AND {condition}"
    relationships = relationship_ids(claim.database, nodes, "(a)-[r]-()")
    _for_ids(claim, relationships, f"{seek_relationship('id')} AND any(n IN [a, b] WHERE {doomed}) DELETE r")
    _for_ids(claim, nodes, f"{seek('n', 'id')} AND {doomed} DETACH DELETE n")


def _remove_result(claim: Claim, record: Record) -> None:
    _delete_created(claim, record)
    _change_relationships(claim, record, _removing("r", record.relationship_properties))
    _unmark(claim, [record.marker, *record.node_labels], record.node_properties)


def _delete_created(claim: Claim, record: Record) -> None:
    if record.created_labels:
        delete_nodes(claim, all_of(record.created_labels))


def _change_relationships(claim: Claim, record: Record, change: str, then: str = "") -> None:
    """Change each relationship `r` that has a property of the run."""
    if record.relationship_properties:
        marker = all_of([record.marker])
        is_written = " OR ".join(f"r.{quoted(name)} IS NOT NULL" for name in record.relationship_properties)
        ids = relationship_ids(claim.database, node_ids(claim.database, marker), "(a)-[r]->()", is_written)
        _for_ids(claim, ids, f"{seek_relationship('id')} AND {has('a', marker)} AND ({is_written}) {change}", then)


def _unmark(claim: Claim, labels: Sequence[str], properties: Sequence[str] = ()) -> None:
    """Take labels and properties off the nodes that have the first of the labels."""
    marker = all_of(labels[:1])
    change = f"REMOVE n{all_of(labels)} {_removing('n', properties)}"
    _for_ids(claim, node_ids(claim.database, marker), f"{seek('n', 'id')} AND {has('n', marker)} {change}")


def _removing(variable: str, properties: Sequence[str]) -> str:
    return " ".join(f"REMOVE {variable}.{quoted(name)}" for name in properties)


def _for_ids(claim: Claim, ids: Ids, change: str, then: str = "") -> None:
    clauses = f"CALL () {{ UNWIND $ids AS id {change} }} {then} RETURN true AS outcome"
    claim.in_batches(_REMOVING, clauses, len(ids), lambda rows: {"ids": ids[rows].tolist()})
