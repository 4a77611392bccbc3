"""Each fault fails one call with its reason, and the next call works."""

import sys

from graphpith_procedures.worker.channel import PROTOCOL
from tests.integration.procedures.conftest import NODE_COUNT

ORDER = "CALL pith.order.stream($map) YIELD node, position RETURN node.id ORDER BY position"


def assert_next_call_works(cypher):
    rows = cypher(ORDER, map={"method": "rotate", "shiftBy": 1, "key": "id"})
    assert [node for (node,) in rows] == [*range(1, NODE_COUNT), 0]


def test_a_plugin_from_another_package_is_listed_without_what_is_local(probed):
    plugins = {plugin["name"]: plugin for plugin in probed("CALL pith.plugins()")}
    assert plugins["rotate"]["distribution"] == "probes"
    assert [option["name"] for option in plugins["rotate"]["options"]] == ["shiftBy", "nap"]
    assert "slashburn" in plugins
    assert plugins.keys().isdisjoint(["local-only", "spark", "server"])


def test_mistakes_in_the_map(probed):
    reasons = [
        ({"nodeLabel": ["Item"]}, "Unknown option 'nodeLabel'. Did you mean 'nodeLabels'?"),
        ({"block_width": 4}, "Did you mean 'blockWidth'?"),
        ({"method": "rotate", "shiftby": 1}, "Did you mean 'shiftBy'?"),
        ({"method": "slashbrun"}, "Did you mean 'slashburn'?"),
        ({"nodeLabels": ["Iten"]}, "Did you mean 'Item'?"),
        ({"blockWidth": "wide"}, "blockWidth must be a whole number, not 'wide'"),
        ({"nodeLabels": [1, 2]}, "nodeLabels must be text, not 1"),
        ({"prefix": "mine"}, "Call pith.order.write"),
        ({"method": "rotate", "logFile": "log.txt"}, "logFile is not available from Cypher"),
        ({"method": "rotate", "rotate.logFile": "log.txt"}, "logFile is not available from Cypher"),
        ({"method": "local-only"}, "not available from Cypher"),
        ({"method": "raising"}, "The ordering 'raising' raised KeyError"),
        ({"query": "MATCH (source RETURN source"}, "Invalid input"),
        ({"query": "CALL pith.order.stream() YIELD node RETURN node AS source, node AS target"}, "Chain the two"),
    ]
    for options, reason in reasons:
        assert reason in probed.failure(ORDER, map=options)
    assert "Paths" in probed.failure(
        "MATCH p = ()-->() CALL pith.order.stats({parameters: {p: p}}) YIELD metrics RETURN 1"
    )
    assert_next_call_works(probed)


def test_printing_goes_to_the_log(probed):
    assert len(probed(ORDER, map={"method": "chatty"})) == NODE_COUNT
    assert_next_call_works(probed)
    assert "100% chatty" in (probed.server.home / "logs" / "neo4j.log").read_text(errors="replace")


def test_a_killed_worker(probed, background):
    failure = background(probed.failure, ORDER, map={"method": "stuck"})
    probed.stuck_worker().kill()
    assert "The worker was killed" in failure.result()
    assert_next_call_works(probed)


def test_bad_interpreters_and_settings(probed, reconfigure, tmp_path):
    scripts = {
        "bare": f'exec {sys.executable} -S "$@"',
        "newer": f"echo 'graphpith worker, protocol {PROTOCOL + 1}'; exec sleep 60",
    }
    for name, script in scripts.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    reasons = [
        ({"python": tmp_path / "missing"}, "Cannot start the Python interpreter"),
        ({"python": tmp_path / "bare"}, "No module named 'graphpith_procedures'"),
        ({"python": tmp_path / "newer"}, f"protocol {PROTOCOL} and the Python package speaks protocol {PROTOCOL + 1}"),
        ({"workers": 0}, "workers must be a whole number from 1 up"),
        ({"memory_limit": "lots"}, "such as 512m or 4g"),
        ({"wrokers": 1}, "Unknown setting 'wrokers'"),
    ]
    for settings, reason in reasons:
        reconfigure(**settings)
        assert reason in probed.failure(ORDER, map={})
    reconfigure()
    assert_next_call_works(probed)


def test_the_memory_limit(probed, reconfigure):
    reconfigure(memory_limit="200m")
    for in_child in (False, True):
        failure = probed.failure(ORDER, map={"method": "greedy", "inChild": in_child})
        assert "The call passed the worker's memory limit of 200 MiB" in failure
    assert "This graph needs at least 30.0 GiB" in probed.failure("CALL pith.mine.stats({algorithm: 'vast'})")
    assert_next_call_works(probed)


def test_a_streamed_query_arrives_whole_or_fails_whole(probed):
    query = "MATCH (source {id: 0}) UNWIND range(45000, $last, -1) AS i WITH source, i WHERE 1 / i >= 0 "
    options = {"method": "natural", "query": query + "RETURN source, source AS target"}
    stats = "CALL pith.order.stats($map) YIELD relationshipCount"
    assert "by zero" in probed.failure(stats, map={**options, "parameters": {"last": 0}})
    assert probed(stats, map={**options, "parameters": {"last": 1}})[0][0] == 45000


def test_the_time_limit(probed, reconfigure):
    reconfigure(time_limit=1)
    assert "time limit of 1 s" in probed.failure(ORDER, map={"method": "stuck"})
    reconfigure()
    assert_next_call_works(probed)
