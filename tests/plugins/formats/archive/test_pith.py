import signal
import subprocess
import sys

import numpy as np
import pytest

import graphpith
from graphpith import Graph
from tests.support.archives import VERSION_1, packed, web
from tests.support.files import content, property_graph, saved

COPY_UNDER_A_SIZE_LIMIT = """
import resource, signal, sys
from graphpith.cli.program import run
sys.dont_write_bytecode = True
signal.signal(signal.SIGXFSZ, getattr(signal, sys.argv[1]))
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
sys.exit(run(["copy", *sys.argv[2:], "--replace", "--order", "natural"]))
"""


@pytest.mark.parametrize("name", ["graph.pith", "graph.pith.gz"])
def test_a_property_graph_comes_back_equal(tmp_path, name):
    graphpith.copy(property_graph(), tmp_path / name)
    assert content(graphpith.read(tmp_path / name, all_properties=True)) == content(property_graph())


def test_a_chosen_order_is_kept_even_if_the_keys_are_not_sorted(tmp_path):
    graph = Graph(np.array([30, 10, 20]), np.array([0, 0]), np.array([1, 2]))
    graphpith.copy(graph, tmp_path / "graph.pith", order="degree")
    with graphpith.open_archive(tmp_path / "graph.pith") as archive:
        assert archive.keys[archive.order].tolist() == [30, 10, 20]
        assert archive.neighbours(30).tolist() == [10, 20]


def test_the_packer_pays_for_an_order_only_when_that_makes_the_file_smaller(tmp_path):
    random = np.random.default_rng(0)
    sources = np.arange(1000).repeat(20)
    targets = (sources + random.integers(30, size=len(sources))) % 1000
    graphpith.copy(Graph.from_edges(sources, targets), tmp_path / "local.pith")
    with graphpith.open_archive(tmp_path / "local.pith") as archive:
        assert archive.order.tolist() == list(range(1000))
    keys = random.permutation(1000)
    shuffled = graphpith.copy(Graph.from_edges(keys[sources], keys[targets]), tmp_path / "shuffled.pith")
    assert (tmp_path / "shuffled.pith").stat().st_size < 0.8 * len(packed(shuffled))


def test_the_command_packs_and_restores(cli, tmp_path):
    source = saved(tmp_path, "source,target,km\na,b,1.5\nb,a,2\na,b,3\n", "roads.csv")
    assert cli("copy", source, tmp_path / "roads.pith", "--order", "slashburn", "--option", "k=1").code == 0
    assert cli("copy", tmp_path / "roads.pith", tmp_path / "again.csv").code == 0
    first, second = (graphpith.read(path, all_properties=True) for path in (source, tmp_path / "again.csv"))
    assert content(first) == content(second)


def test_inspect_accounts_for_every_byte(cli):
    printed = cli("inspect", VERSION_1, "--json").json
    assert printed["bytes"] == sum(section["bytes"] for section in printed["sections"]) == VERSION_1.stat().st_size
    assert (printed["version"], printed["nodes"], printed["relationships"]) == (1, 1503, web(1500).relationship_count)
    assert "intact" in cli("inspect", VERSION_1).out


@pytest.mark.parametrize("command", ["inspect", "order"])
@pytest.mark.parametrize("damage", ["empty", "cut", "start", "end", "missing"])
def test_a_bad_file_gets_one_message_that_names_it(cli, tmp_path, command, damage):
    data = VERSION_1.read_bytes()
    forms = {"empty": b"", "cut": data[:-9], "start": b"1 2\n" + data[4:], "end": data[:-9] + bytes(9)}
    finished = cli(command, saved(tmp_path, forms[damage], "bad.pith") if damage in forms else tmp_path / "bad.pith")
    assert (finished.code, finished.out, finished.err.count("\n")) == (2, "", 1)
    assert "bad.pith" in finished.err


@pytest.mark.parametrize(("handler", "code"), [("SIG_IGN", 1), ("SIG_DFL", -signal.SIGXFSZ)], ids=["full", "killed"])
def test_a_copy_that_stops_midway_leaves_the_old_file(tmp_path, handler, code):
    target = tmp_path / "old.pith"
    # This also compiles the kernels, whose cache the limit would refuse.
    graphpith.copy(graphpith.read(VERSION_1), target, order="natural")
    old = target.read_bytes()
    command = [sys.executable, "-c", COPY_UNDER_A_SIZE_LIMIT, handler, VERSION_1, target]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (done.returncode, target.read_bytes()) == (code, old)
    if handler == "SIG_IGN":
        assert "Cannot write" in done.stderr
        assert list(tmp_path.iterdir()) == [target]


def test_a_real_graph_is_far_smaller_than_under_xz(shared, tmp_path):
    graph = graphpith.copy(shared / "data" / "graphs" / "as-oregon.txt.gz", tmp_path / "oregon.pith")
    assert (tmp_path / "oregon.pith").stat().st_size <= 0.7 * 64_424
    assert content(graphpith.read(tmp_path / "oregon.pith", all_properties=True)) == content(graph)
