"""Real Neo4j servers for tests, as a pytest plugin.

| fixture | gives |
|---|---|
| `neo4j_server` | The session's server of the default version. |
| `each_neo4j_server` | The same, and then one of every other version. |
| `private_neo4j` | A function of `version` and `settings` that starts a server for this test alone. |

Servers are shared, so a test calls `wipe()` before it loads data. `--neo4j-version V` restricts a run to one
version. `--neo4j=container` takes the shared servers from the image in `docker/`, and needs a Docker engine.

Homes are temporary, and downloads go to the ordinary `GRAPHPITH_CACHE`. While developing, set
`GRAPHPITH_TEST_HOME=DIR` to keep the shared servers in `DIR/<version>` and leave them running between runs.
Use one `DIR` for one run at a time. A server keeps the procedures that it started with until it is stopped:

    GRAPHPITH_HOME=DIR/5.26.30 graphpith server stop
"""

import os
import secrets
import shutil
import subprocess
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, cached_property
from pathlib import Path

import psutil
import pytest

from graphpith_connector.server import DEFAULT_VERSION, VERSIONS, ManagedServer
from graphpith_connector.server.versions import full_version

ROOT = Path(__file__).resolve().parents[2]
# Tests run each statement a few times, so Java's optimizing compiler would only take CPU from them.
QUICK_JAVA = "-XX:TieredStopAtLevel=1 -XX:-UseParallelGC -XX:+UseSerialGC"
TEST_SETTINGS = {"server.jvm.additional": QUICK_JAVA, "server.memory.pagecache.size": "512m"}


class Neo4jServer:
    """A running server. `home` is None in a container."""

    def __init__(self, uri, auth, version, home=None):
        self.uri = uri
        self.auth = auth
        self.version = version
        self.home = home

    @cached_property
    def driver(self):
        import neo4j

        return neo4j.GraphDatabase.driver(self.uri, auth=self.auth, notifications_min_severity="OFF")

    @property
    def environment(self):
        """The variables with which a command reaches this server, by its URI or as `local://`."""
        credentials = {"NEO4J_USERNAME": self.auth[0], "NEO4J_PASSWORD": self.auth[1]}
        return credentials | ({"GRAPHPITH_HOME": str(self.home)} if self.home else {})

    def run(self, query, /, **parameters):
        """The records of one auto-commit query."""
        with self.driver.session(database="neo4j") as session:
            return list(session.run(query, parameters))

    def wipe(self):
        """Remove all data, constraints and indexes, but for the two lookup indexes of a new database."""
        for (name,) in self.run("SHOW CONSTRAINTS YIELD name"):
            self.run("DROP CONSTRAINT $name", name=name)
        for (name,) in self.run("SHOW INDEXES YIELD name, type WHERE type <> 'LOOKUP' RETURN name"):
            self.run("DROP INDEX $name", name=name)
        while self.run("MATCH ()-[r]->() WITH r LIMIT 100000 DELETE r RETURN count(*)")[0][0]:
            pass
        while self.run("MATCH (n) WITH n LIMIT 100000 DETACH DELETE n RETURN count(*)")[0][0]:
            pass

    def disconnect(self):
        if driver := self.__dict__.pop("driver", None):
            driver.close()


class ManagedNeo4j(Neo4jServer):
    """A server on this computer. It keeps its address and data when it is started again."""

    def __init__(self, home, version, settings):
        self.managed = ManagedServer(home, version, TEST_SETTINGS | settings)
        self.start()

    def start(self):
        info = self.managed.start()
        super().__init__(info.uri, (info.username, info.password), info.version, info.home)
        self.pid = info.pid

    def stop(self):
        self.disconnect()
        self.managed.stop()

    def kill(self):
        """End the server as a crash would."""
        if info := self.managed.status():
            with suppress(psutil.NoSuchProcess):
                process = psutil.Process(info.pid)
                process.kill()
                process.wait(30)
        self.disconnect()

    def restart(self):
        self.stop()
        self.start()


def pytest_addoption(parser):
    parser.addoption("--neo4j", choices=["managed", "container"], default="managed", help="where servers come from")
    parser.addoption("--neo4j-version", type=full_version, help="test on this version of Neo4j only")


def pytest_generate_tests(metafunc):
    if "each_neo4j_server" in metafunc.fixturenames:
        marks = metafunc.definition.iter_markers("parametrize")
        if not any("each_neo4j_server" in mark.args[0] for mark in marks):
            only = metafunc.config.getoption("--neo4j-version")
            metafunc.parametrize("each_neo4j_server", [only] if only else VERSIONS, indirect=True, scope="session")


@pytest.fixture(scope="session")
def neo4j_of_version(pytestconfig, tmp_path_factory):
    """A function from a version to the session's server of that version, which starts on first use."""
    with ExitStack() as servers:

        @cache
        def server_of(version):
            if pytestconfig.getoption("--neo4j") == "container":
                return servers.enter_context(_in_container(version))
            if folder := os.environ.get("GRAPHPITH_TEST_HOME"):
                server = ManagedNeo4j(Path(folder, version), version, {})
                servers.callback(server.disconnect)
                return server
            return servers.enter_context(_temporary(tmp_path_factory.mktemp("neo4j"), version, {}))

        yield server_of


@pytest.fixture(scope="session")
def neo4j_version(pytestconfig):
    return pytestconfig.getoption("--neo4j-version") or DEFAULT_VERSION


@pytest.fixture(scope="session")
def neo4j_server(neo4j_of_version, neo4j_version):
    return neo4j_of_version(neo4j_version)


@pytest.fixture(scope="session")
def each_neo4j_server(neo4j_of_version, request):
    return neo4j_of_version(request.param)


@pytest.fixture
def private_neo4j(neo4j_version, tmp_path_factory):
    """Start a server that the test may `kill`, `stop`, `start` and `restart`. Each start takes seconds."""
    with ExitStack() as servers:

        def start(version=neo4j_version, settings=None):
            return servers.enter_context(_temporary(tmp_path_factory.mktemp("neo4j"), version, settings or {}))

        yield start


@contextmanager
def _temporary(home, version, settings):
    server = ManagedNeo4j(home, version, settings)
    try:
        yield server
    finally:
        server.kill()
        shutil.rmtree(home / "data")


@contextmanager
def _in_container(version):
    if not shutil.which("docker") or subprocess.run(["docker", "info"], capture_output=True).returncode:
        pytest.skip("--neo4j=container needs a Docker engine, and none is running")
    from testcontainers.community.neo4j import Neo4jContainer

    image = f"graphpith-test:{version}"
    options = ["--file", "docker/Dockerfile", "--build-arg", f"NEO4J_VERSION={version}", "--tag", image]
    subprocess.run(["docker", "build", *options, "."], cwd=ROOT, check=True)
    password = secrets.token_hex(16)
    container = Neo4jContainer(image, password=password)
    container.ports = {"7687": ("127.0.0.1", None)}  # `with_bind_ports` can only publish on every interface.
    with container:
        server = Neo4jServer(container.get_connection_url(), ("neo4j", password), version)
        yield server
        server.disconnect()
