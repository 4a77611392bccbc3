import pytest

import graphpith
from graphpith import UsageError
from graphpith_connector.connecting import Address
from graphpith_connector.plugin import Neo4j


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("neo4j+s://db.example", ("neo4j+s://db.example:7687", None, None, None)),
        ("BOLT://", ("bolt://localhost:7687", None, None, None)),
        ("bolt://[::1]:1/sales", ("bolt://[::1]:1", "sales", None, None)),
        ("neo4j://ann:p@/s:%23@host:2/?policy=eu", ("neo4j://host:2?policy=eu", None, "ann", "p@/s:#")),
    ],
)
def test_a_uri_is_taken_apart(text, parts):
    assert Neo4j.accepts(text)
    assert Address.parse(text) == Address(*parts)


@pytest.mark.parametrize("text", ["bolt://neo4j:s3cret", "bolt://neo4j:s3cret@host:99999", "local://neo4j:s3cret@"])
def test_a_bad_uri_is_not_repeated(text):
    with pytest.raises(UsageError) as refusal:
        graphpith.connect(text)
    assert "s3cret" not in str(refusal.value)


def test_no_repr_shows_a_password():
    assert "s3cret" not in repr((Neo4j(auth=("neo4j", "s3cret")), Address.parse("bolt://neo4j:s3cret@host")))


@pytest.mark.parametrize("address", ["bolt.txt", "http://host", "neo4j", 7, None])
def test_other_addresses_are_left_to_other_stores(address):
    assert not Neo4j.accepts(address)
