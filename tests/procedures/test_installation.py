import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from graphpith_procedures.jar import jar_bytes

DOCKER = Path(__file__).parents[2] / "docker"
JAVA_17 = 61


@pytest.fixture
def neo4j_home(tmp_path):
    for folder in ("conf", "plugins"):
        (tmp_path / folder).mkdir()
    return tmp_path


def test_the_jar_is_for_java_17_and_bundles_nothing(cli, tmp_path):
    assert cli("procedures", "build", "--output", tmp_path).code == 0
    with zipfile.ZipFile(tmp_path / "graphpith.jar") as jar:
        manifest, *classes = jar.namelist()
        assert b"Implementation-Version" in jar.read(manifest)
        assert all(name.startswith("graphpith/") and jar.read(name)[7] == JAVA_17 for name in classes)
        used = {package for name in classes for package in re.findall(rb"org/neo4j/(\w+)/", jar.read(name))}
    assert used == {b"graphdb", b"logging", b"procedure"}


def test_install_names_this_python_and_keeps_other_settings(cli, neo4j_home):
    settings = neo4j_home / "plugins" / "graphpith.conf"
    assert "Restart Neo4j" in cli("procedures", "install", "--neo4j-home", neo4j_home).out
    assert (neo4j_home / "plugins" / "graphpith.jar").read_bytes() == jar_bytes()
    assert settings.read_text().endswith(f"\npython={sys.executable}\n")

    settings.write_bytes(b"\xef\xbb\xbfpython = C:\\old\\python\r\nworkers=5\r\n")
    cli("procedures", "install", "--neo4j-home", neo4j_home)
    assert settings.read_text() == f"python={sys.executable}\nworkers=5\n"


def test_install_follows_the_servers_own_plugins_setting(cli, neo4j_home):
    (neo4j_home / "extras").mkdir()
    (neo4j_home / "conf" / "neo4j.conf").write_text(
        "#server.directories.plugins=no\nserver.directories.plugins=extras\n"
    )
    cli("procedures", "install", "--neo4j-home", neo4j_home)
    assert (neo4j_home / "extras" / "graphpith.jar").exists()
    assert list((neo4j_home / "plugins").iterdir()) == []


def test_install_refuses_a_folder_that_is_no_neo4j_home(cli, tmp_path):
    finished = cli("procedures", "install", "--neo4j-home", tmp_path)
    assert (finished.code, list(tmp_path.iterdir())) == (2, [])
    assert "the folder that holds `plugins`" in finished.err


@pytest.mark.parametrize("is_mounted", [False, True])
def test_the_image_puts_the_jar_where_neo4j_will_look(is_mounted, neo4j_home):
    (neo4j_home / "graphpith.jar").write_text("the jar")
    mounted = neo4j_home / "mounted"
    if is_mounted:
        mounted.mkdir()
    script = (DOCKER / "add-procedures.sh").read_text()
    script = script.replace("/opt/graphpith/graphpith.jar /plugins", f"graphpith.jar {mounted.name}")
    environment = os.environ | {"NEO4J_HOME": str(neo4j_home)}
    subprocess.run([shutil.which("bash"), "-euc", script], cwd=neo4j_home, env=environment, check=True)
    assert ((mounted if is_mounted else neo4j_home / "plugins") / "graphpith.jar").read_text() == "the jar"


def test_the_compose_file_publishes_to_loopback_and_has_no_default_password():
    compose = (DOCKER / "compose.yaml").read_text()
    assert re.findall(r"- (\S+:\d+)$", compose, re.MULTILINE) == ["127.0.0.1:7474:7474", "127.0.0.1:7687:7687"]
    assert "NEO4J_AUTH: neo4j/${GRAPHPITH_PASSWORD:?" in compose
