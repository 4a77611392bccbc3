"""The command line."""

from graphpith.cli.program import main

__all__ = ["main"]
