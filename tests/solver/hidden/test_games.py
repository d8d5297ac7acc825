"""Beliefs, the pair game and M(n), against a search of the whole game."""

import numpy as np
import pytest
from hypothesis import given

import zeroerror as ze
from channel_model.catalog.hidden import trapdoor, window_error
from channel_model.hidden import hidden
from solver.hidden.beliefs import Beliefs
from solver.hidden.positivity import hidden_positivity
from solver.hidden.solution import solve_hidden
from tests import hidden_oracles as oracle
from tests import hidden_samples as samples
from tests.hidden_oracles import hidden_channels
from tests.hidden_samples import ISING, TRAPDOOR, built


@given(hidden_channels())
def test_beliefs_follow_the_rows(channel):
    beliefs = Beliefs(channel)
    sets = [frozenset(beliefs.labels(b)) for b in range(len(beliefs))]
    assert sets[0] == oracle.first_belief(channel)
    assert len(set(sets)) == len(sets) == len({0, *beliefs.after[beliefs.after >= 0]})
    for b, belief in enumerate(sets):
        inputs = [channel.inputs[beliefs.choice_input[c]] for c in beliefs.choices(b)]
        assert inputs == oracle.allowed(channel, belief)
        for choice, x in zip(beliefs.choices(b), inputs, strict=True):
            reached = [sets[to] if to >= 0 else frozenset() for to in beliefs.after[choice]]
            assert reached == [oracle.after(channel, belief, x, y) for y in channel.outputs]


def test_the_order_of_beliefs_is_fixed():
    beliefs = Beliefs(TRAPDOOR)
    assert beliefs.sets == [(0, 1), (0,), (1,)]
    assert beliefs.after.tolist() == [[0, 1], [2, 0], [1, -1], [2, 1], [2, 1], [-1, 2]]
    assert len(Beliefs(built(window_error(7, 2)))) == 43


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (window_error(16, 3), "too many beliefs .* the limit is 1,000"),
        (samples.clean(0, 0, 3000), "too many transitions, summed over the beliefs"),
        (trapdoor(70), "too many moves in the pair game"),
    ],
)
def test_a_large_game_is_refused(rows, cause):
    with pytest.raises(ze.ZeroErrorError, match=cause):
        hidden_positivity(built(rows))


@given(hidden_channels())
def test_the_pair_game_agrees_with_the_whole_game(channel):
    game, can_separate = hidden_positivity(channel), oracle.game(channel)
    sets = [frozenset(game.beliefs.labels(b)) for b in range(len(game.beliefs))]
    for (i, j), level in np.ndenumerate(game.levels):
        wins = [can_separate([sets[i], sets[j]], n) for n in range(len(sets) ** 2 + 1)]
        assert wins[-1] != game.lost[i, j]
        if level and game.usable.all():
            assert wins.index(True) == level
    assert game.positive is not None or channel.start is not None


@given(hidden_channels())
def test_usable_choices_always_leave_a_usable_choice_and_pairs_attain_their_level(channel):
    game = hidden_positivity(channel)
    after, owners = game.beliefs.after, game.beliefs.choice_belief
    assert set(after[game.usable].ravel()) <= {-1, *owners[game.usable]}
    for i, j in np.argwhere(game.levels):
        a, b = game.pairs[i, j]
        assert (owners[a], owners[b], game.usable[a], game.usable[b]) == (i, j, True, True)
        shared = (after[a] >= 0) & (after[b] >= 0)
        onward = game.levels[after[a, shared], after[b, shared]]
        assert onward.all()
        assert onward.max(initial=0) == game.levels[i, j] - 1


def test_the_compiled_pair_game_is_the_same(monkeypatch):
    games = []
    for threshold in (10**12, 0):
        monkeypatch.setattr("zeroerror_support.compiling.WORTH_COMPILING", threshold)
        game = hidden_positivity(built(window_error(5, 2)))
        games.append([game.levels.tolist(), game.pairs.tolist(), game.met.tolist()])
    assert games[0] == games[1]


@pytest.mark.parametrize(
    ("channel", "positive", "cause"),
    [
        (hidden(ze.load("example1")), False, "confused for ever"),
        (hidden(ze.load("example3")), False, "confused for ever"),
        (samples.NO_SAFE_INPUT, False, "none is safe while the start is unknown.*--start"),
        (samples.ONE_USE, False, "when no input is safe"),
        (samples.LAST_WORD, None, "it is open whether"),
    ],
)
def test_a_channel_that_is_not_positive_says_why(channel, positive, cause):
    game = hidden_positivity(channel)
    assert game.positive is positive
    with pytest.raises(ze.ZeroErrorError, match=cause):
        game.require_positive()


def test_a_code_avoids_an_input_that_may_leave_it_with_none():
    game = hidden_positivity(samples.RISKY_INPUT)
    assert (game.positive, game.reason, game.uses_per_bit) == (True, None, 1)
    assert game.usable.tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("channel", "counts"),
    [
        (TRAPDOOR, [1, 1, 1, 2, 2, 4, 6, 11]),
        (hidden(TRAPDOOR, start=0), [1, 1, 2, 3, 5, 8, 13, 21, 34]),
        (ISING, [1, 1, 2, 2, 4, 4, 8]),
        (samples.never_twice(3), [1, 1, 3, 4, 9]),
        (samples.ONE_USE, [1, 2, 2, 2]),
        (samples.LAST_WORD, [1, 2, 4, 7, 11]),
    ],
)
def test_known_counts(channel, counts):
    solution = solve_hidden(channel, len(counts) - 1)
    assert [solution.M(n) for n in range(solution.steps + 1)] == counts


@given(hidden_channels())
def test_counts_are_those_of_the_whole_game(channel):
    assert solve_hidden(channel, 2).M(2) == oracle.most_messages(channel, 2)


@given(hidden_channels(letters=2))
def test_longer_counts_are_those_of_the_whole_game(channel):
    assert solve_hidden(channel, 4).M(4) == oracle.most_messages(channel, 4)


def test_a_long_game_does_not_recurse():
    ring = built([(s, 0, 0, s + 1) for s in range(400)] + samples.clean(400, 0), start=0)
    assert solve_hidden(ring, 401).counts[-2:] == (1, 2)


def test_counts_are_refused_at_the_work_limit():
    with pytest.raises(ze.ZeroErrorError, match=r"work limit of 1,000: ask for at most \d steps"):
        solve_hidden(TRAPDOOR, 20, work_limit=1000)
    with pytest.raises(ze.ZeroErrorError, match="n 3 is out of range"):
        solve_hidden(TRAPDOOR, 2).M(3)
