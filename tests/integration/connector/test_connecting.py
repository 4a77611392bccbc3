import io
import logging
import socket

import py2neo
import pytest

import graphpith
from graphpith import UsageError

TRANSPORTS = pytest.mark.parametrize("transport", ["driver", "py2neo"])


def one_message(finished, code):
    assert (finished.code, finished.out, finished.err.count("\n")) == (code, "", 1), finished.err
    return finished.err


@TRANSPORTS
def test_a_wrong_password_is_one_message_that_does_not_show_it(server, cli, monkeypatch, transport):
    monkeypatch.delenv("NEO4J_PASSWORD", raising=False)
    # Another name than the shared one, which Neo4j would lock out.
    uri = server.uri.replace("://", f"://{transport}:s3c/r@t@")
    message = one_message(cli("runs", uri, "--transport", transport), 2)
    assert "did not accept the username and password" in message
    assert "s3c" not in message
    assert "needs a password" in one_message(cli("runs", server.uri, "--transport", transport), 2)


@TRANSPORTS
@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
def test_no_server_is_one_message(cli, transport, scheme):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        place = f"127.0.0.1:{reserved.getsockname()[1]}"
        message = one_message(cli("order", f"{scheme}://neo4j:s3cret@{place}", "--transport", transport), 1)
    assert f"Cannot reach Neo4j at {scheme}://{place}." in message
    assert "s3cret" not in message


@TRANSPORTS
def test_other_mistakes_are_one_message_each(people, cli, credentials, transport):
    def message(uri, *flags, code=2):
        return one_message(cli("order", uri, "--transport", transport, *flags), code)

    assert "Did you mean 'Person'" in message(people.uri, "--label", "Persons")
    assert "--database" in message(people.uri, "--database", "absent")
    assert "--database" in message(f"{people.uri}/absent")
    assert "scheme" in message(people.uri.replace("bolt", "bolt+ssc"), code=1)
    assert "s3cret" not in message(people.uri, "--option", "auth=neo4j:s3cret")


@TRANSPORTS
def test_every_kind_of_address_opens(people, credentials, caplog, transport):
    with caplog.at_level(logging.WARNING):
        for address in (people.uri.replace("bolt", "neo4j"), *(["local://"] if people.home else [])):
            with graphpith.connect(address, transport=transport, database="neo4j") as db:
                assert db.read().node_count == 6
    assert caplog.text == ""


def test_a_scripts_own_client_is_left_open(people):
    graph = py2neo.Graph(people.uri, auth=people.auth)
    for client in (people.driver, graph):
        with graphpith.connect(client) as db:
            assert db.write(graphpith.order(db.read())).skipped == 0
        with pytest.raises(UsageError, match="its own credentials"):
            graphpith.connect(client, auth=people.auth)
    assert graph.evaluate("RETURN 1") == people.run("RETURN 1")[0][0]
    graph.service.connector.close()


def test_a_terminal_is_asked_for_the_password(people, monkeypatch, capsys):
    terminal = io.StringIO("\n")
    terminal.isatty = lambda: True
    for name in people.environment:
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr("sys.stdin", terminal)
    monkeypatch.setattr("getpass.getpass", lambda prompt: people.auth[1])
    with graphpith.connect(people.uri) as db:
        assert db.runs() == []
    assert capsys.readouterr().err == f"Username for {people.uri} [neo4j]: "
