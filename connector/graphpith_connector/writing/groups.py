"""A result's own nodes, such as structures, and the relationships that `link` adds."""

import numpy as np

from graphpith import Column
from graphpith.plugin import Annotations
from graphpith_connector.cypher import all_of
from graphpith_connector.database import BATCH
from graphpith_connector.records import Record
from graphpith_connector.scan import Ids
from graphpith_connector.writing.claim import Claim
from graphpith_connector.writing.creation import Properties, create_nodes, create_relationships


class Groups:
    """Checks every value as it is built, before anything is written."""

    def __init__(self, annotations: Annotations, record: Record) -> None:
        groups, is_linked = annotations.groups, bool(record.relationship_types)
        self._record = record
        self._count = len(groups)
        self._properties = Properties.of_rows([group.properties for group in groups])
        self._links = annotations.links if is_linked else ()
        self._link_properties = Properties.of_rows([link.properties for link in self._links])
        roles = [
            (place, *role) for place, group in enumerate(groups if is_linked else ()) for role in group.members.items()
        ]
        each_role = np.repeat(np.arange(len(roles)), [len(nodes) for _, _, nodes in roles])
        self.linked_nodes: Ids = np.concatenate(
            [np.empty(0, np.int64), *(nodes for _, _, nodes in roles)], dtype=np.int64
        )
        self._holders = np.array([place for place, _, _ in roles], dtype=np.int64)[each_role]
        self._roles = Properties({"role": Column.of(role for _, role, _ in roles).take(each_role)})

    def create(self, claim: Claim, node_ids: Ids) -> int:
        """Create the groups, and return the number of relationships created with them."""
        record = self._record
        labels = Column.constant(record.created_labels, self._count)
        ids = create_nodes(claim, labels, self._properties, np.arange(self._count), BATCH)
        marker, group = all_of([record.marker]), all_of(record.created_labels)
        tied = ids[np.array([(link.first, link.second) for link in self._links], dtype=np.int64).reshape(-1, 2)]
        kinds = [
            ((node_ids[self.linked_nodes], ids[self._holders]), (marker, group), self._roles),
            ((tied[:, 0], tied[:, 1]), (group, group), self._link_properties),
        ]
        return sum(
            create_relationships(claim, ends, marks, Column.constant(name, len(ends[0])), properties, BATCH)
            for name, (ends, marks, properties) in zip(record.relationship_types, kinds, strict=False)
        )
