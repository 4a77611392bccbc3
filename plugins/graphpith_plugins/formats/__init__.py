"""The built-in file formats."""

from graphpith.plugin import Format, hookimpl
from graphpith_plugins.formats.edge_list import EdgeList


@hookimpl
def graphpith_formats() -> list[type[Format]]:
    return [EdgeList]
