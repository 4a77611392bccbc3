"""Edge lists."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from graphpith import Graph
from graphpith.plugin import Reading, SourceFile


@dataclass(frozen=True)
class EdgeList:
    """A row for each relationship."""

    name: ClassVar[str] = "edge-list"
    suffixes: ClassVar[tuple[str, ...]] = (".txt", ".csv", ".tsv")

    def recognises(self, source: SourceFile) -> bool:
        return False

    def read(self, source: SourceFile, reading: Reading) -> Graph:
        delimiter = "," if b"," in source.head.splitlines()[-2] else None
        header = int(source.head.lower().startswith(b"source"))
        with source.open() as file:
            kind = object if header else np.int64
            ends = np.loadtxt(file, kind, delimiter=delimiter, usecols=(0, 1), ndmin=2, skiprows=header)
        return Graph.from_edges(ends[:, 0], ends[:, 1])
