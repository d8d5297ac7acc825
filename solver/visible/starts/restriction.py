"""The part of a channel that is left when some of its choices are never made."""

from typing import NamedTuple

import numpy as np

from channel_model.arrays import Arrays, owners
from channel_model.channel import Channel
from zeroerror_support.array_types import Mask, Offsets


class Restriction(NamedTuple):
    """The part's own arrays, and the place in the whole of each state, choice and outcome."""

    arrays: Arrays
    states: Offsets
    choices: Offsets
    outcomes: Offsets

    def channel(self, whole: Channel) -> Channel:
        """The part as a channel of its own, with the same labels."""
        if len(self.choices) == len(whole.arrays.choice_input):
            return whole
        a = self.arrays
        outcome = owners(a.outcome_members)
        columns = [
            a.outcome_states()[outcome],
            a.choice_input[a.member_choices()],
            a.outcome_output[outcome],
            a.outcome_next[outcome],
        ]
        states = [whole.states[s] for s in self.states]
        rows = np.stack(columns, axis=1)
        return Channel.from_indices(states, whole.inputs, whole.outputs, rows, name=whole.name)


def restrict(a: Arrays, kept: Mask) -> Restriction:
    """Keep these choices, none of which may lead to a state that keeps none."""
    choices, owner = np.flatnonzero(kept), owners(a.state_choices)
    states = np.unique(owner[choices]).astype(np.int64)
    place = np.zeros(a.states, dtype=np.int32)
    place[states] = np.arange(len(states))
    members = a.member_choices()
    sizes = np.add.reduceat(kept[members].astype(np.int64), a.outcome_members[:-1])
    outcomes, members = np.flatnonzero(sizes), members[kept[members]]
    boundaries = np.append(states, a.states)
    state_choices = np.searchsorted(owner[choices], boundaries)
    member_choice = np.searchsorted(choices, members) - state_choices[place[owner[members]]]
    arrays = Arrays(
        state_outcomes=np.searchsorted(a.outcome_states()[outcomes], boundaries),
        outcome_output=a.outcome_output[outcomes],
        outcome_next=place[a.outcome_next[outcomes]],
        outcome_members=np.append(0, np.cumsum(sizes[outcomes])),
        member_choice=member_choice.astype(np.int32),
        state_choices=state_choices,
        choice_input=a.choice_input[choices],
    )
    for array in arrays:
        array.setflags(write=False)  # as a channel's are, so that the same kernels serve
    return Restriction(arrays, states, choices, outcomes)


def staying_in(a: Arrays, inside: Mask) -> Mask:
    """The choices of these states whose outcomes all lead to these states."""
    kept = inside[owners(a.state_choices)]
    kept[a.member_choices()[~inside[a.member_next()]]] = False
    return kept


def reachable(a: Arrays, kept: Mask, start: int) -> Mask:
    """Of these choices, the ones in the states that they can lead to from a start."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    members, owner = a.member_choices(), owners(a.state_choices)
    edges = owner[members[kept[members]]], a.member_next()[kept[members]]
    graph = csr_array((np.ones(len(edges[0]), dtype=bool), edges), (a.states, a.states))
    reached = np.zeros(a.states, dtype=bool)
    reached[breadth_first_order(graph, start, return_predecessors=False)] = True
    return np.asarray(kept & reached[owner])
