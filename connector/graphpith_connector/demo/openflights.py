"""The world's airports and routes, as `(:Airport {iata, name, city, country})-[:ROUTE {airline}]->(:Airport)`."""

import csv
import lzma
from importlib.resources import files

import numpy as np

from graphpith import Column, Graph


def csv_text(table: str) -> str:
    """The table `airports` or `routes`, with a header."""
    return lzma.decompress((files(__package__) / "data" / f"{table}.csv.xz").read_bytes()).decode()


def openflights_graph() -> Graph:
    airports, routes = _columns("airports"), _columns("routes")
    # The airports are sorted by their codes, as a graph's nodes are.
    graph = Graph.from_edges(routes["source"], routes["target"])
    return Graph(
        graph.keys,
        graph.sources,
        graph.targets,
        types=Column.constant("ROUTE", graph.relationship_count),
        labels={"Airport": np.arange(graph.node_count, dtype=np.int32)},
        node_properties={name: Column.of(text or None for text in airports[name]) for name in list(airports)[1:]},
        relationship_properties={"airline": Column.of(routes["airline"])},
        key_name="iata",
    )


def _columns(table: str) -> dict[str, list[str]]:
    return {name: values for name, *values in zip(*csv.reader(csv_text(table).splitlines()), strict=True)}
