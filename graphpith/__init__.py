from graphpith.errors import GraphpithError, PluginError, UsageError

__all__ = ["GraphpithError", "PluginError", "UsageError"]
