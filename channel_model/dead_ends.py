"""Dead ends: states that allow nothing, or only inputs that can lead to such a state."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from channel_model.arrays import grouped
from channel_model.channel import Channel
from channel_model.labels import text_of
from channel_model.probabilities import read_probabilities
from channel_model.transitions import Draft
from zeroerror_support.array_types import Integers, Mask
from zeroerror_support.errors import RowError, ZeroErrorError, quoted

_MOST_NAMED = 4


def without_dead_ends(draft: Draft) -> tuple[Channel, str | None]:
    """The channel on the states that can go on for ever, and a note of the others if there are any.

    An input that can lead to a dead end becomes forbidden, which may make its own state one.
    """
    rows = np.arange(len(draft.transitions))
    if draft.probabilities is not None:
        rows = np.flatnonzero(read_probabilities(draft.probabilities, len(rows)))
    rows = rows[_survivors(len(draft.states), draft.transitions[rows].astype(np.int64))]
    if not rows.size:
        raise ZeroErrorError("every state is a dead end, so no sequence can go on for ever")
    transitions = draft.transitions[rows]
    alive = np.bincount(transitions[:, 0], minlength=len(draft.states)) > 0
    transitions[:, [0, 3]] = (np.cumsum(alive) - 1)[transitions[:, [0, 3]]]
    chances = draft.probabilities and [draft.probabilities[row] for row in rows.tolist()]
    try:
        channel = Channel.from_indices(
            compress(draft.states, alive), draft.inputs, draft.outputs, transitions, chances
        )
    except RowError as error:
        raise RowError(int(rows[error.row]), error.reason) from None
    return channel, None if alive.all() else _removal_note(draft.states, np.flatnonzero(~alive))


def _survivors(states: int, transitions: Integers) -> Mask:
    """Which transitions remain once every choice that can lead to a dead end is removed.

    The search goes backward from the dead ends, so it looks at each transition at most once.
    """
    state, input, _, next_state = transitions.T
    width = int(input.max(initial=0)) + 1
    choices, choice_of = np.unique(state * width + input, return_inverse=True)
    choices_left = np.bincount(choices // width, minlength=states)
    by_arrival, first_arrival = grouped(next_state, states)
    allowed = np.ones(len(choices), dtype=bool)

    # Python indexes a memory view several times faster than an array.
    owner, left, arriving = (choices // width).data, choices_left.data, choice_of[by_arrival].data
    first, is_allowed = first_arrival.data, allowed.data
    dying = np.flatnonzero((choices_left == 0) & (np.diff(first_arrival) > 0)).tolist()
    for dead in dying:
        for choice in arriving[first[dead] : first[dead + 1]]:
            if is_allowed[choice]:
                is_allowed[choice] = False
                left[owner[choice]] -= 1
                if not left[owner[choice]]:
                    dying.append(owner[choice])
    return allowed[choice_of]


def _removal_note(states: Sequence[object], dead: Integers) -> str:
    named = ", ".join(quoted(text_of(states[s])) for s in dead[:_MOST_NAMED])
    count = "1 dead end was" if len(dead) == 1 else f"{len(dead):,} dead ends were"
    return f"{count} removed ({named}{', …' * (len(dead) > _MOST_NAMED)})"
