"""What the connector registers with the host."""

import click

from graphpith.plugin import hookimpl
from graphpith_connector.commands.server import server


@hookimpl
def graphpith_commands() -> list[click.Command]:
    return [server]
