"""The contract check for commands."""

import click
from click.testing import CliRunner

_USAGE_ERROR = 2


def check_command(command: click.Command) -> None:
    """Check that a command, and each one under it, explains itself and refuses a flag that it does not know."""
    assert command.name, "The command has no name."
    assert command.help, f"The command {command.name!r} has no docstring, whose first line is its help."
    for flag in command.params:
        is_explained = not isinstance(flag, click.Option) or flag.help
        assert is_explained, f"The flag {flag.opts[0]} of {command.name!r} has no help."
    for flag_name, code in (("--help", 0), ("--no-such-flag", _USAGE_ERROR)):
        ended = CliRunner().invoke(command, [flag_name]).exit_code
        assert ended == code, f"`{command.name} {flag_name}` ended with the code {ended}, not {code}."
    for subcommand in command.commands.values() if isinstance(command, click.Group) else ():
        check_command(subcommand)
