"""Installs the example plugin apart from the project. Import the fixture `rings_folder` to use it."""

import shutil
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
RING = list(range(100, 124))
NODES = range(400)
# A ring that hangs from the hub of a star.
EDGES = [*pairwise([*RING, RING[0]]), *((0, spoke) for spoke in range(1, 40)), (0, RING[0])]


@pytest.fixture(scope="session")
def rings_folder(tmp_path_factory):
    """The folder that pip installed it in. Only a process with this folder on its PYTHONPATH has the plugin."""
    source, folder = tmp_path_factory.mktemp("source") / "rings", tmp_path_factory.mktemp("installed")
    shutil.copytree(EXAMPLES / "graphpith-rings", source)
    offline = ["--no-deps", "--no-build-isolation", "--no-index", "--disable-pip-version-check"]
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "--quiet", *offline, "--target", folder, source], check=True
    )
    return folder
