"""The store plugin: which addresses are Neo4j's."""

import sys
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, Literal

from graphpith.plugin import OpenStore, Option

SCHEMES = tuple(f"{protocol}{security}://" for protocol in ("neo4j", "bolt") for security in ("", "+s", "+ssc"))
LOCAL = "local://"


@dataclass(frozen=True, kw_only=True)
class Neo4j:
    """A Neo4j database: a neo4j:// or bolt:// URI, local://, a neo4j.Driver or a py2neo.Graph."""

    name: ClassVar[str] = "neo4j"
    auth: Annotated[Any, Option("A username and a password, from Python only.", flag="", local=True)] = field(
        default=None, repr=False
    )
    database: Annotated[str | None, Option("The Neo4j database, if not NEO4J_DATABASE or the user's own.")] = None
    transport: Annotated[Literal["driver", "py2neo"], Option("The library that talks to Neo4j.")] = "driver"

    @staticmethod
    def accepts(address: object) -> bool:
        if isinstance(address, str):
            return address.lower().startswith((*SCHEMES, LOCAL))
        return is_instance(address, "neo4j", "Driver") or is_instance(address, "py2neo", "Graph")

    def open(self, address: Any) -> OpenStore:
        from graphpith_connector.connecting import open_store

        return open_store(address, self)


def is_instance(value: object, library: str, class_name: str) -> bool:
    """Whoever has one of a library's objects has imported it, so this never needs to."""
    return isinstance(value, getattr(sys.modules.get(library), class_name, ()))
