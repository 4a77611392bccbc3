"""What the procedures register with the host and the managed server."""

import sys
from pathlib import Path

import click

from graphpith.plugin import hookimpl
from graphpith_procedures.commands.doctor import doctor
from graphpith_procedures.commands.procedures import procedures


@hookimpl
def graphpith_commands() -> list[click.Command]:
    return [procedures, doctor]


@hookimpl(optionalhook=True)
def graphpith_equip_server(home: Path) -> None:
    from graphpith_procedures.installation import install

    install(home / "plugins", sys.executable)
