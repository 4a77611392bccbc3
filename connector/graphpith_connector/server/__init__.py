"""The managed server: a real Neo4j Community, fetched on first use and run on the bundled Java runtime."""

from graphpith_connector.server.managed import ManagedServer, ServerInfo
from graphpith_connector.server.versions import DEFAULT_VERSION, VERSIONS

__all__ = ["DEFAULT_VERSION", "VERSIONS", "ManagedServer", "ServerInfo"]
