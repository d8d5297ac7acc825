"""What the catalog's entries share."""

from collections.abc import Callable, Iterator
from fractions import Fraction

from zeroerror_support import limits

Rows = Iterator[tuple[object, ...]]
HALF = Fraction(1, 2)
LONGEST_WINDOW = 1000
_QUICK_TO_BUILD = 200_000  # transitions, which take a second or two


def check_size(states: int, transitions: int, q: int = 1, is_hidden: bool = False) -> None:
    """Refuse a channel that is too large, from a count made before any row is.

    A channel that is slow to build is also held to the solver's limits, with q inputs in each
    state. If the state is hidden, there are at least as many beliefs as states, with q outputs.
    A channel that is quick to build is left to the solver, since it may have other uses.
    """
    limits.STATES.check(states)
    limits.TRANSITIONS.check(transitions)
    if transitions > _QUICK_TO_BUILD and is_hidden:
        limits.BELIEFS.check(states)
        limits.BELIEF_TRANSITIONS.check(states * q * q)
    elif transitions > _QUICK_TO_BUILD:
        limits.INPUT_PAIRS.check(states * q * q)


def window_moves(window: int, is_allowed: Callable[[str], bool]) -> Iterator[tuple[str, bool, str]]:
    """The moves (state, whether this use is hit, next state) of noise that a window limits.

    A state is the last window − 1 uses, oldest first: `e` for one that was hit and `.` for a clean
    one. `is_allowed` judges a whole window, written in the same way.
    """
    queue = ["." * (window - 1)]
    seen = set(queue)
    for past in queue:
        for marks in filter(is_allowed, (past + ".", past + "e")):
            after = marks[1:]
            yield past or ".", marks[-1] == "e", after or "."
            if after not in seen:
                seen.add(after)
                queue.append(after)
