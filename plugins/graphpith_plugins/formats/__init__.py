"""The built-in file formats."""

import click

from graphpith.plugin import Format, hookimpl
from graphpith_plugins.formats.apoc.csv_export import ApocCsv
from graphpith_plugins.formats.apoc.json_export import ApocJson
from graphpith_plugins.formats.archive.format import Pith
from graphpith_plugins.formats.archive.inspect_command import inspect_command
from graphpith_plugins.formats.edge_list.format import EdgeList
from graphpith_plugins.formats.gml import Gml
from graphpith_plugins.formats.graphml.format import GraphMl
from graphpith_plugins.formats.neo4j_admin.format import Neo4jAdmin
from graphpith_plugins.formats.numbered.formats import Communities, Hmetis, MatrixMarket, Metis
from graphpith_plugins.formats.parquet.format import Parquet


@hookimpl
def graphpith_formats() -> list[type[Format]]:
    """They are asked in this order whether they recognise a file, the surest first."""
    marked: list[type[Format]] = [Pith, Parquet, MatrixMarket, GraphMl, Gml, ApocJson, ApocCsv, Neo4jAdmin]
    return [*marked, Communities, Hmetis, Metis, EdgeList]


@hookimpl
def graphpith_commands() -> list[click.Command]:
    return [inspect_command]
