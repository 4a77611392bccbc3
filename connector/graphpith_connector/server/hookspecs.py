"""The hook through which other packages put jars into the managed server."""

from contextlib import suppress
from importlib.metadata import entry_points
from pathlib import Path

import pluggy

hookspec = pluggy.HookspecMarker("graphpith")


class ServerHooks:
    @hookspec
    def graphpith_equip_server(self, home: Path) -> None:
        """Put jars, and any files that they need, into `home / "plugins"`. Called before each start.

        Implement it with `@hookimpl(optionalhook=True)`, since the host does not know this hook.
        """


def equip(home: Path) -> None:
    manager = pluggy.PluginManager("graphpith")
    manager.add_hookspecs(ServerHooks)
    for entry_point in entry_points(group="graphpith"):
        with suppress(Exception):  # The host reports a plugin that fails to load.
            manager.register(entry_point.load())
    manager.hook.graphpith_equip_server(home=home)
