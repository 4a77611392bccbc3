"""What the connector registers with the host."""

import click

from graphpith.plugin import Store, hookimpl
from graphpith_connector.commands.demo import demo
from graphpith_connector.commands.runs import clean, runs
from graphpith_connector.commands.server import server
from graphpith_connector.plugin import Neo4j


@hookimpl
def graphpith_commands() -> list[click.Command]:
    return [demo, runs, clean, server]


@hookimpl
def graphpith_stores() -> list[type[Store]]:
    return [Neo4j]
