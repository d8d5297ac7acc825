"""Nature's strategy where the capacity is 0, checked against the channel's own rows."""

from itertools import combinations_with_replacement, product

import pytest
from hypothesis import assume, given, settings

import zeroerror as ze
from tests.samples import channels, reducible_channels
from zeroerror.report import facts


def whole_strategy(channel):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(facts, "MOST_ROWS", 10**6)
        return facts.how_nature_wins(ze.capacity(channel))


@settings(max_examples=30)
@given(reducible_channels())
def test_with_the_state_seen(channel):
    game = ze.positivity(channel)
    _, confusing, steering = whole_strategy(channel)
    assert [tuple(row[:3]) for row in confusing.rows] == [
        (state, *pair)
        for state in game.confusing_states
        for pair in combinations_with_replacement(channel.allowed_inputs(state), 2)
    ]
    for state, one, other, output, to in confusing.rows:
        assert all((output, to) in channel.outcomes(state, sent) for sent in (one, other))
        assert to in game.confusing_states
    rest = set(channel.states) - {*game.confusing_states, *game.positive_starts}
    assert {tuple(row[:2]) for row in steering.rows} == {
        (state, sent) for state in rest for sent in channel.allowed_inputs(state)
    }
    for state, sent, output, to in steering.rows:
        assert (output, to) in channel.outcomes(state, sent)
        assert to not in game.positive_starts


@settings(max_examples=30)
@given(channels(max_states=3, max_inputs=3))
def test_with_the_state_hidden(channel):
    def beliefs(text):
        sets = [frozenset(each.strip("{}").split(", ")) for each in text.split(" and ")]
        return sets[0], sets[-1]

    def after(belief, sent, output):
        return {to for s in belief for y, to in channel.outcomes(s, sent) if y == output}

    def allowed(belief):
        return set.intersection(*(set(channel.allowed_inputs(state)) for state in belief))

    assume(not ze.positivity(ze.hidden(channel)).positive)
    _, confusing, steering = whole_strategy(ze.hidden(channel))
    listed = {frozenset(beliefs(row[0])) for row in [*confusing.rows, *steering.rows]}
    assert frozenset([frozenset(channel.states)]) in listed
    for names, one, other, output, following in confusing.rows:
        pair = beliefs(names)
        answered = {frozenset(row[1:3]) for row in confusing.rows if row[0] == names}
        assert set(map(frozenset, product(*map(allowed, pair)))) <= answered
        if one == "no input is safe":
            assert not all(map(allowed, pair))
        else:
            assert (after(pair[0], one, output), after(pair[1], other, output)) == beliefs(
                following
            )
            assert frozenset(beliefs(following)) in listed
    for name, sent, output, following in steering.rows:
        assert after(beliefs(name)[0], sent, output) == beliefs(following)[0]
        assert frozenset(beliefs(following)) in listed


def test_a_long_strategy_is_cut():
    rows = facts.how_nature_wins(ze.capacity(ze.load("typewriter:q=9,spread=5"))).confusing.rows
    assert (len(rows), rows[-1]) == (facts.MOST_ROWS + 1, [])
