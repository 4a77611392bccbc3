"""The store for every address that is a path."""

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, ClassVar

from graphpith.files.source import Source
from graphpith.graph.graph import Graph
from graphpith.kit.options import Option
from graphpith.kit.registry import registry
from graphpith.plugin.formats import Format, Reading
from graphpith.plugin.stores import Saving, Selection


@dataclass(frozen=True, kw_only=True)
class Files(Reading):
    """A graph in a file or a folder."""

    name: ClassVar[str] = "file"
    format: Annotated[str | None, Option("The file's format, if its content does not say.", family="format")] = None

    @staticmethod
    def accepts(address: object) -> bool:
        return isinstance(address, str | os.PathLike)

    def open(self, address: Any) -> "OpenFile":
        return OpenFile(Path(address), self)


class OpenFile:
    """Implements `OpenStore`. `path`, `source`, `format` and `options` serve those who stream the file instead."""

    def __init__(self, path: Path, options: Files) -> None:
        self.path = path
        self.options = options
        self.source = Source(path)

    @cached_property
    def format(self) -> Format:
        """The format in which the file is read."""
        formats = [entries[0].plugin() for entries in registry().installed("format").values()]
        found = next((kind for kind in formats if kind.recognises(self.source)), None)
        return found or registry().find("format", self.options.format or "edge-list")()

    def read(self, selection: Selection) -> Graph:
        return self.format.read(self.source, self.options).sorted_by_key()

    def check_save(self, saving: Saving) -> None:
        pass

    def close(self) -> None:
        pass
