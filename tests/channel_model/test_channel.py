import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import zeroerror as ze
from tests.samples import channels, with_probabilities


@given(channels() | with_probabilities(channels()), st.randoms(use_true_random=False))
def test_the_order_of_a_states_rows_changes_nothing(channel, rng):
    rows = sorted(channel.rows(), key=lambda row: (channel.index(row[0]), rng.random()))
    assert ze.Channel(rows) == channel
    assert hash(ze.Channel(rows)) == hash(channel)


def test_labels_are_text_in_a_fixed_order():
    channel = ze.Channel(
        [("b", 10, "e", "a"), ("a", 9, 0, "b"), ("a", "x", 0, "b"), ("a", 9, 0, "b")]
    )
    assert (channel.start, channel.states, channel.inputs) == ("b", ("b", "a"), ("9", "10", "x"))
    assert (channel.allowed_inputs("b"), channel.outcomes("b", "9")) == (("10",), [])
    assert len(list(channel.rows())) == 3


def test_only_a_probability_of_zero_is_impossible():
    rows = [("s", 0, "sure", "s", 1), ("s", 0, "rare", "s", "1e-400"), ("s", 0, "never", "s", 0)]
    with pytest.warns(ze.ZeroErrorWarning, match="just over 1"):
        channel = ze.Channel(rows)
    assert (channel.inputs, channel.outputs) == (("0",), ("rare", "sure"))
    assert [row[4] for row in channel.rows()] == [Fraction(n, 10**400 + 1) for n in (1, 10**400)]


@pytest.mark.parametrize("copy", [lambda c: c, lambda c: pickle.loads(pickle.dumps(c))])
def test_a_channel_cannot_be_changed(copy):
    channel = copy(ze.load("example2"))
    with pytest.raises(AttributeError):
        channel.states = ()
    for array in (*channel.arrays, channel.probabilities):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


def test_lookalikes_get_a_warning_in_python_too():
    with pytest.warns(ze.ZeroErrorWarning, match="outputs '1' and '1.0'"):
        ze.Channel([(0, 0, 1, 0), (0, 1, 1.0, 0)])
    with pytest.warns(ze.ZeroErrorWarning, match="outputs 'Lost' and 'lost'"):
        ze.from_array(np.eye(2), outputs=["lost", "Lost"])


def test_the_fingerprint_is_pinned_and_sees_probabilities():
    assert ze.load("example2").fingerprint.startswith("75655ee0")
    assert ze.load("example2") != ze.load("example2:p=0.4")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([], "at least one"),
        ("example2", r"load\(\) takes a name"),
        ([(0, 0, 0)], "row 1: expected 4 or 5"),
        ([(0, 0, 0, 0), (0, 1, 1, 0, 1)], "row 2: expected 4 values"),
        ([{"s": 0, "x": 0, "y": 0, "t": 0}], "row 1"),
        ([(0, "", 0, 0)], "empty"),
        ([(0, np.nan, 0, 0)], "empty"),
        ([(0, "\ud800", 0, 0)], "not text"),
        ([(0, "x" * 10_001, 0, 0)], "characters in a label"),
        ([("safe", 0, 0, "save")], r"'save' has no rows \(did you mean 'safe'\?\)"),
        ([(0, 0, 0, 0, 1.5)], "not between 0 and 1"),
        ([(0, 0, 0, 0, 0.5), (0, 0, 0, 0, 0.5)], "row 2: .* already has a probability"),
        ([(0, 0, 0, 0, 1), (1, 0, 0, 0, 0)], "state '1' has no possible outcome"),
    ],
)
def test_bad_rows(rows, cause):
    with pytest.raises(ze.ZeroErrorError, match=cause):
        ze.Channel(rows)


@pytest.mark.parametrize(
    "transitions", [[[0, 0, 0, 1]], [[0, -1, 0, 0]], [[0.0] * 4], [0] * 4, [[0], [0, 0]]]
)
def test_bad_indices(transitions):
    with pytest.raises(ze.ZeroErrorError, match=r"index|integers"):
        ze.Channel.from_indices(["s"], ["x"], ["y"], transitions)


def test_a_nameless_channel_prints_as_unnamed(cli):
    channel = ze.Channel([("s", 0, 0, "s"), ("s", 1, 1, "s")])
    hidden = ze.hidden(channel)
    for each in (
        channel,
        hidden,
        ze.capacity(channel),
        ze.solve(channel, 1),
        ze.PaperCode(channel, 1),
    ):
        assert "'unnamed'" in repr(each)
    ze.save(channel, "nameless.json")
    assert cli("capacity nameless.json").out.split()[:2] == ["Channel", "unnamed"]
    assert ze.load("nameless.json").name == ""
