"""Contract checks for each plugin family. Each raises an `AssertionError` or a `PluginError` that says what broke."""

from graphpith.testing.graphs import sample_graphs

__all__ = [
    "sample_graphs",
]
