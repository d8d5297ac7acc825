"""End components: the sets of states that some inputs never leave and can travel all over."""

from typing import NamedTuple

import numpy as np

from channel_model.arrays import owners
from channel_model.channel import Channel
from channel_model.probabilities import Probabilities
from solver.visible.search.classes import classes
from zeroerror_support.array_types import Indices, Mask, Offsets


class Components(NamedTuple):
    """The end components, with their states, choices and moves numbered afresh.

    A *move* is a transition of a choice. A component is `final` if no input at all leaves it.
    """

    states: Indices
    component: Offsets
    final: Mask
    state_choices: Offsets
    choice_moves: Offsets
    outcome: Indices
    target: Indices
    exact: Probabilities


def end_components(channel: Channel) -> Components:
    """Drop the choices that can leave their class, until none can."""
    a, choice = channel.arrays, channel.arrays.member_choices()
    outcome = owners(a.outcome_members)
    source, target = a.outcome_states()[outcome], a.outcome_next[outcome]
    labels, closed = classes(a.states, source, target)
    never_left = closed[labels]
    moves = np.argsort(choice, kind="stable")
    while (leaving := labels[source[moves]] != labels[target[moves]]).any():
        moves = moves[~np.isin(choice[moves], choice[moves[leaving]])]
        labels, _ = classes(a.states, source[moves], target[moves])

    _, choice_moves = np.unique(choice[moves], return_index=True)
    states, state_choices = np.unique(source[moves[choice_moves]], return_index=True)
    _, samples, component = np.unique(labels[states], return_index=True, return_inverse=True)
    assert channel.probabilities is not None
    return Components(
        states=states,
        component=component,
        final=never_left[states[samples]],
        state_choices=np.append(state_choices, len(choice_moves)),
        choice_moves=np.append(choice_moves, len(moves)),
        outcome=outcome[moves],
        target=np.searchsorted(states, target[moves]).astype(np.int32),
        exact=channel.probabilities[moves],
    )
