"""Run the benchmarks and print their tables."""

import os
import platform
import re
from importlib import import_module
from pathlib import Path

import click

FOLDER = Path(__file__).parent
PAGE = FOLDER.parent / "docs" / "benchmarks.md"
NAMES = sorted(path.stem for path in FOLDER.glob("*.py") if "\ndef measure(" in path.read_text(encoding="utf-8"))


@click.command(epilog=f"NAMES: {', '.join(NAMES)}.")
@click.argument("names", nargs=-1, type=click.Choice(NAMES), metavar="[NAMES]...")
@click.option("--write", is_flag=True, help="Also put the tables into docs/benchmarks.md.")
def main(names: tuple[str, ...], write: bool) -> None:
    """Run the named benchmarks, or all of them."""
    for name in names or NAMES:
        chapter = _chapter(name)
        print(chapter, flush=True)
        if write:
            _replace_chapter(name, chapter)


def _chapter(name: str) -> str:
    module = import_module(f"benchmarks.{name}")
    heading = (module.__doc__ or name).partition("\n")[0].rstrip(".")
    machine = f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}"
    sections = [section.markdown() for section in module.measure()]
    return "\n".join([f"## {heading}\n", f"`python -m benchmarks {name}` on {machine}.\n", *sections])


def _replace_chapter(name: str, chapter: str) -> None:
    introduction, *chapters = re.split(r"(?m)^(?=## )", PAGE.read_text(encoding="utf-8"))
    is_old = [f"`python -m benchmarks {name}`" in old for old in chapters]
    place = is_old.index(True) if any(is_old) else len(chapters)
    chapters[place : place + 1] = [chapter]
    PAGE.write_text("\n".join(part.rstrip("\n") + "\n" for part in [introduction, *chapters]), encoding="utf-8")


main()
