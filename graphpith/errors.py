"""The errors that callers may catch. Each message names the cause and the cure."""


class GraphpithError(Exception):
    """Something failed, such as a server or a disk. The command line exits with code 1."""


class UsageError(GraphpithError, ValueError):
    """The caller can fix it: a bad option, name, file or password. The command line exits with code 2."""


class PluginError(GraphpithError):
    """A plugin raised, or returned something that breaks its family's contract."""
