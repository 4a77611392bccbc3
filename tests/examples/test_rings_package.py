"""The example plugin, installed by pip apart from the project."""

import json
import os
import subprocess
import sys

import pytest

from tests.support.browser import browser, tab, visit  # noqa: F401
from tests.support.examples import EDGES, EXAMPLES, RING, rings_folder  # noqa: F401


@pytest.fixture
def python(rings_folder, tmp_path):  # noqa: F811
    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(rings_folder), "PYTHONDONTWRITEBYTECODE": "1"}
        finished = subprocess.run(
            [sys.executable, "-m", *arguments], env=environment, cwd=tmp_path, capture_output=True, text=True
        )
        assert finished.returncode == 0, finished.stdout + finished.stderr
        return finished.stdout

    (tmp_path / "edges.txt").write_text("".join(f"{source} {target}\n" for source, target in EDGES))
    return run


def test_it_is_listed_only_where_it_is_installed(python, cli):
    def theirs(listed):
        return {(one["family"], one["name"]) for one in listed["plugins"] if one["package"] == "graphpith-rings"}

    listed = json.loads(python("graphpith", "plugins", "--json"))
    assert theirs(listed) == {("ordering", "nearest-hub"), ("decomposition", "cycles"), ("encoder", "ring")}
    assert theirs(cli("plugins", "--json").json) == set()


def test_its_own_tests_pass(python):
    package = EXAMPLES / "graphpith-rings"
    assert "5 passed" in python("pytest", "-p", "no:cacheprovider", "-c", os.devnull, package / "tests")


def test_its_ordering_takes_an_option_on_the_command_line(python):
    found = json.loads(
        python("graphpith", "order", "edges.txt", "--method", "nearest-hub", "--option", "hubs=1", "--json")
    )
    assert (found["order"][0], found["order"][-1]) == ("0", str(RING[len(RING) // 2]))


def test_its_ring_is_found_and_drawn_in_the_report(python, visit, tmp_path):  # noqa: F811
    plugins = ["--decomposition", "cycles", "--encoder", "ring", "--encoder", "star"]
    found = json.loads(python("graphpith", "summarize", "edges.txt", *plugins, "--report", "a.html", "--json"))
    [ring] = [structure for structure in found["structures"] if structure["kind"] == "ring"]
    assert ring["roles"] == {"member": list(map(str, RING))}
    page = visit(tmp_path / "a.html")
    page.get_by_role("gridcell", name="Ring").click()
    assert page.locator(".detail h2").inner_text() == "Ring"
    assert page.locator(".key").all_inner_texts() == ring["roles"]["member"]
    assert page.locator(".sketch .explained").get_attribute("d").count("M") == len(RING)
    assert "(n:PithRing)" in page.locator("pre").last.inner_text()
