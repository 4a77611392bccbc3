"""Places to run a mining algorithm."""

from graphpith.plugin import Engine, hookimpl
from graphpith_plugins.engines.local import Local
from graphpith_plugins.engines.spark import Spark


@hookimpl
def graphpith_engines() -> list[type[Engine]]:
    return [Local, Spark]
