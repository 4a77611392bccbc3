import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from graphpith import GraphpithError, Point, Temporal
from graphpith_procedures.worker import wire
from graphpith_procedures.worker.channel import Channel

integers = st.integers(-(2**63), 2**63 - 1)
floats = st.floats(allow_nan=False)
texts = st.lists(st.sampled_from("\0a é𝄞"), max_size=3).map("".join)
scalars = st.one_of(
    st.none(),
    st.booleans(),
    integers,
    floats,
    texts,
    st.binary(),
    st.builds(wire.Node, integers),
    st.builds(wire.Relationship, integers),
    st.builds(Temporal, st.just("date"), texts),
    st.builds(Point, st.just(7203), st.tuples(floats, floats)),
)
values = st.recursive(
    scalars | st.lists(integers) | st.lists(floats) | st.lists(texts),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(texts, inner, max_size=4),
    max_leaves=10,
)


def piped(value):
    return wire.decode(wire.encode([[value, None]]))[0][0]


def test_a_messages_own_integer_lists_stay_packed():
    packed, nested = wire.decode(wire.encode([[1, -2], [[3]]]))
    assert (packed.typecode, list(packed), nested) == ("q", [1, -2], [[3]])


@given(values)
def test_a_value_survives_the_pipe_with_its_types(value):
    assert repr(piped(value)) == repr(value)


@pytest.mark.parametrize("dtype", [np.int32, np.uint8, np.int64, np.float32, np.float64])
def test_numeric_arrays_are_packed(dtype):
    numbers = np.arange(200).astype(dtype)[::2]
    assert len(wire.encode(numbers)) == 1 + 4 + 8 * 100
    assert piped(numbers) == numbers.tolist()


@pytest.mark.parametrize("array", [np.array([True, False]), np.array(["a", "b"]), np.arange(4).reshape(2, 2)])
def test_other_arrays_become_lists(array):
    assert repr(piped(array)) == repr(array.tolist())


def test_a_value_that_cypher_lacks_sends_nothing():
    outgoing = io.BytesIO()
    with pytest.raises(GraphpithError, match="no type for a complex"):
        Channel(io.BytesIO(), outgoing).send("done", [1j])
    assert outgoing.getvalue() == b""


def test_messages_keep_their_bounds():
    pipe = io.BytesIO()
    channel = Channel(pipe, pipe)
    channel.send("run", "RETURN $x", {"x": 1})
    channel.send("done", None)
    pipe.seek(0)
    assert [channel.receive(), channel.receive()] == [["run", "RETURN $x", {"x": 1}], ["done", None]]
