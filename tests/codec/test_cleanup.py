"""The cleanup's splits and its bound, with and without a safe part to keep to."""

import numpy as np

import zeroerror as ze
from codec.splitting import bits_to_resolve
from codec.visible.cleanup import NO_NEED, Cleanup
from solver.visible.peeling import restrict, staying_in

DEAD, STUCK, CLEAN, BEFORE = range(4)
LEADS_TO = {DEAD: [DEAD], STUCK: [DEAD, STUCK], CLEAN: [DEAD, CLEAN, CLEAN], BEFORE: [DEAD, CLEAN]}
TEMPTING = ze.Channel((s, x, x, to) for s in LEADS_TO for x, to in enumerate(LEADS_TO[s]))
"""Every input is heard, but input 0 always leads to a state that carries nothing."""


def keeping_to(*states):
    a = TEMPTING.arrays
    safe = restrict(a, staying_in(a, np.isin(range(4), states)))
    return Cleanup.of(ze.positivity(TEMPTING), safe)


def test_the_cleanup_gives_the_odd_candidate_to_the_second_input():
    cleanup = Cleanup.of(ze.positivity(ze.Channel([(0, 0, 0, 1), (0, 1, 1, 1), (1, 0, 0, 0)])))
    assert list(cleanup.split(0, 7).items()) == [(0, 3), (1, 4)]
    assert cleanup.split(0, 2**80 + 2) == {0: 2**79 + 1, 1: 2**79 + 1}
    assert cleanup.split(1, 7) == {0: 7}
    assert cleanup.standing_by.tolist() == [NO_NEED] * 2
    assert cleanup.most_uses(5) == 2 * 3


def test_halvings_needed():
    assert list(map(bits_to_resolve, range(1, 10))) == [0, 1, 2, 2, 3, 3, 3, 3, 4]


def test_a_safe_part_that_wins_its_own_game_still_halves():
    cleanup = keeping_to(CLEAN, BEFORE)
    assert cleanup.is_safe
    assert cleanup.levels.tolist() == [0, 0, 1, 2]
    assert (cleanup.split(CLEAN, 5), cleanup.split(BEFORE, 5)) == ({1: 2, 2: 3}, {1: 5})
    assert cleanup.most_uses(5) == 2 * 3


def test_only_two_candidates_play_an_unsafe_game():
    cleanup = keeping_to(STUCK, CLEAN, BEFORE)
    assert not cleanup.is_safe
    assert cleanup.levels[STUCK:].tolist() == [3, 1, 2]
    assert [cleanup.split(STUCK, count) for count in (2, 3, 9)] == [
        {0: 1, 1: 1},
        {0: 1, 1: 2},
        {0: 1, 1: 8},
    ]
    assert cleanup.split(CLEAN, 9) == {1: 4, 2: 5}
    assert cleanup.most_uses(5) == 3 * 4


def test_a_third_candidate_stands_by_on_an_input_outside_the_pair():
    cleanup = Cleanup(levels=np.array([1]), pairs=np.array([[0, 1]]), standing_by=np.array([2]))
    assert cleanup.split(0, 3) == {0: 1, 1: 1, 2: 1}


def test_a_safe_game_may_need_two_inputs_above_the_first_level():
    """In state 1, Nature can hold either input there for ever, but not both at once."""
    rows = [(0, x, x, 0) for x in (0, 1)]
    rows += [(1, x, y, to) for x in (0, 1) for y, to in ((x, 1), ("lost", 0))]
    channel = ze.Channel(rows)
    cleanup = Cleanup.of(ze.positivity(channel), restrict(channel.arrays, np.ones(4, dtype=bool)))
    assert (cleanup.is_safe, cleanup.levels.tolist()) == (True, [1, 2])
