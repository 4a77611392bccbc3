"""Contract checks for each plugin family. Each raises an `AssertionError` or a `PluginError` that says what broke."""

from graphpith.testing.formats import check_format
from graphpith.testing.graphs import sample_graphs
from graphpith.testing.orderings import check_ordering

__all__ = [
    "check_format",
    "check_ordering",
    "sample_graphs",
]
