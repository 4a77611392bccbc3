"""The Neo4j store: selection, reading, writing, transports and the managed server."""
