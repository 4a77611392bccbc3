"""The `pith.*` Cypher procedures: Java sources, the jar builder and the Python worker."""
