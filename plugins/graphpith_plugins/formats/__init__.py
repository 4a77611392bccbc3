"""The built-in file formats."""

import click

from graphpith.plugin import Format, hookimpl
from graphpith_plugins.formats.archive.format import Pith
from graphpith_plugins.formats.archive.inspect_command import inspect_command
from graphpith_plugins.formats.edge_list import EdgeList


@hookimpl
def graphpith_formats() -> list[type[Format]]:
    return [Pith, EdgeList]


@hookimpl
def graphpith_commands() -> list[click.Command]:
    return [inspect_command]
