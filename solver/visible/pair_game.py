"""Solving the pair game, by a search backward from the states that are won.

An *escape* of a pair of inputs is an outcome that both can cause, and that leads to a state not yet
won. A state is won as soon as one of its pairs has no escape. At first nothing is won, so the
positive states are those of level 1. Winning the states of level k then closes the escapes that
lead to them, and the states that this wins are of level k + 1.
"""

import numpy as np

from channel_model.arrays import Arrays, grouped
from zeroerror_support import limits
from zeroerror_support.array_types import Indices, Offsets
from zeroerror_support.compiling import compiled


def solve_pair_game(a: Arrays, steer_only: bool) -> tuple[Indices, Indices]:
    """Each state's level, or 0 if it is never won, and the pair of choices that wins it.

    `steer_only` gives the paper's test: the two messages send the same input until level 1.
    """
    first_pair = np.append(0, np.cumsum(np.diff(a.state_choices) ** 2))
    limits.INPUT_PAIRS.check(int(first_pair[-1]))
    arrivals, first_arrival = grouped(a.outcome_next, a.states)
    escapes = (np.diff(a.outcome_members) ** 2).sum()
    # The scan for a winning pair stops at the first with no escape, so the escapes bound it too.
    work = escapes + min(escapes, first_pair[-1]) + 10 * a.states
    search = _search.for_work(work)
    return search(a, first_pair, a.outcome_states(), arrivals, first_arrival, steer_only)


@compiled
def _search(
    a: Arrays,
    first_pair: Offsets,
    origins: Indices,
    arrivals: Offsets,
    first_arrival: Offsets,
    steer_only: bool,
) -> tuple[Indices, Indices]:
    """Count each pair's escapes, and close them level by level.

    State s's pairs are numbered from `first_pair[s]`. `origins` has the state that each outcome
    leaves. `arrivals` lists the outcomes by the state that they lead to, from `first_arrival`.
    """
    states = len(first_pair) - 1
    escapes = np.zeros(first_pair[-1], dtype=np.int32)
    levels = np.zeros(states, dtype=np.int32)
    pairs = np.zeros((states, 2), dtype=np.int32)

    def count_escape(outcome: int, change: int, equal_only: bool) -> bool:
        """Add to the escapes of each pair in an outcome's group. Has one of them none left?"""
        s = origins[outcome]
        width, end = a.state_choices[s + 1] - a.state_choices[s], a.outcome_members[outcome + 1]
        has_no_escape = False
        for i in range(a.outcome_members[outcome], end):
            for j in range(i, i + 1 if equal_only else end):
                pair = first_pair[s] + a.member_choice[i] * width + a.member_choice[j]
                escapes[pair] += change
                if escapes[pair] == 0:
                    has_no_escape = True
        return has_no_escape

    def choose_pair(s: int) -> bool:
        """Take the first pair of distinct inputs with no escape. Saved codes depend on this."""
        width = a.state_choices[s + 1] - a.state_choices[s]
        for x in range(width):
            for other in range(x + 1, width):
                if escapes[first_pair[s] + x * width + other] == 0:
                    pairs[s, 0], pairs[s, 1] = x, other
                    return True
        return False

    def close_escapes_to(targets: list[int], level: int) -> list[int]:
        """Give this level to the states that are won now that the targets are, and list them."""
        won = []
        for target in targets:
            for outcome in arrivals[first_arrival[target] : first_arrival[target + 1]]:
                s = origins[outcome]
                # A state just won is still counted, so that its pair does not depend on the order.
                in_play = levels[s] == 0 or levels[s] == level
                if in_play and count_escape(outcome, -1, steer_only) and levels[s] == 0:
                    levels[s] = level
                    won.append(int(np.int64(s)))
        return won

    for outcome in range(len(origins)):
        count_escape(outcome, 1, False)
    level, latest = 1, [s for s in range(states) if choose_pair(s)]
    for s in latest:
        levels[s] = level
    while len(latest) > 0:
        level += 1
        latest = close_escapes_to(latest, level)
        for s in latest:
            choose_pair(s)  # a state with one input keeps the pair (0, 0)
    return levels, pairs
