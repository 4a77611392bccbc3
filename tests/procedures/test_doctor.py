import json

import pytest


@pytest.fixture
def problems(cli, monkeypatch, tmp_path):
    """Runs `doctor`, and gives the text of each problem by its subject."""
    monkeypatch.setenv("GRAPHPITH_HOME", str(tmp_path / "home"))

    def run(*arguments):
        finished = cli("doctor", "--json", *arguments)
        found = {check["subject"]: check["detail"] for check in json.loads(finished.out)["checks"] if not check["ok"]}
        assert finished.code == (1 if found else 0)
        return found

    return run


def test_a_sound_set_up_passes_and_is_not_changed(problems, cli, tmp_path):
    assert problems() == {}
    assert "managed server: not running" in cli("doctor").out
    assert list(tmp_path.iterdir()) == []


def test_each_problem_comes_with_its_cure(problems, install, monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    (old_java := tmp_path / "java").write_text("#!/bin/sh\necho 'openjdk version \"11.0.2\"' >&2\n")
    old_java.chmod(0o755)
    monkeypatch.setenv("GRAPHPITH_JAVA", str(old_java))
    monkeypatch.setenv("GRAPHPITH_CACHE", str(tmp_path / "file" / "cache"))
    install("ordering", type("Twin", (), {"name": "slashburn"}))
    found = problems()
    assert found.keys() == {"Java", "cache folder", "plugins"}
    assert "(11.0.2). Unset GRAPHPITH_JAVA" in found["Java"]
    assert "Set GRAPHPITH_CACHE" in found["cache folder"]
    assert "Uninstall one" in found["plugins"]


def test_a_servers_folder_is_checked(problems, cli, tmp_path):
    (plugins := tmp_path / "plugins").mkdir()
    (plugins / "graphpith.conf").write_text(f"python={tmp_path / 'gone'}\n")
    found = problems("--neo4j-home", tmp_path)
    assert "procedures install" in found["jar"]
    assert "Set python in graphpith.conf" in found["worker"]
    cli("procedures", "install", "--neo4j-home", tmp_path)
    assert problems("--neo4j-home", tmp_path) == {}
