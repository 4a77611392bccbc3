"""The `given` model."""

from dataclasses import dataclass
from typing import ClassVar

from graphpith import Graph, UsageError
from graphpith.plugin import Context, Features, Hyperedges


@dataclass(frozen=True)
class Given:
    """The hyperedges that the source lists: an hMETIS file, or one community a line."""

    name: ClassVar[str] = "given"

    def hyperedges(self, graph: Graph, features: Features, context: Context) -> Hyperedges:
        if graph.hyperedges is None:
            raise UsageError("This source lists no hyperedges. Choose another model, or read an hMETIS file.")
        return Hyperedges(graph.hyperedges)
