"""Beliefs: the sets of states that the channel can be in, if a given message is being sent.

Sending x and seeing y turns B into f(B,x,y) = {s′ : s ∈ B and (s,x,y,s′) is possible}. An input is
allowed in B if every state of B allows it. B₀ is the start if it is known, or else every state.
"""

from collections.abc import Iterator
from itertools import groupby, pairwise
from operator import itemgetter

import numpy as np

from channel_model.arrays import Arrays, changes, owners, spans
from channel_model.hidden import HiddenChannel
from zeroerror_support import limits
from zeroerror_support.array_types import Indices, Offsets


class Beliefs:
    """Every belief that can be reached, in the order of a breadth-first search from B₀.

    A *choice* is an input that a belief allows. Saved codes depend on the order of both.

    Attributes:
        channel: The channel.
        sets: Each belief's states, by their indices, in order. The first belief is B₀.
        first_choice: Belief b owns the choices `first_choice[b]` up to `first_choice[b + 1]`.
        choice_belief: Each choice's belief.
        choice_input: Each choice's place in `channel.inputs`.
        after: `after[choice, y]` is f(B,x,y), or −1 if that output is impossible.
    """

    def __init__(self, channel: HiddenChannel) -> None:
        self.channel = channel
        visible, outputs = channel.visible, len(channel.outputs)
        known = channel.start is not None
        first = (visible.index(channel.start),) if known else tuple(range(len(visible.states)))
        self.sets: list[tuple[int, ...]] = [first]
        numbers = {first: 0}
        first_member = visible.arrays.outcome_members[visible.arrays.state_outcomes]
        first_choice, inputs, rows, size = [0], [], [], 0
        for belief in self.sets:
            states = np.array(belief)
            size += int((first_member[states + 1] - first_member[states]).sum())
            limits.BELIEF_TRANSITIONS.check(size)
            for x, arrivals in groupby(_moves(visible.arrays, states), key=itemgetter(0)):
                inputs.append(x)
                limits.BELIEF_TRANSITIONS.check(len(inputs) * outputs)
                rows.append([-1] * outputs)
                for _, y, reached in arrivals:
                    if reached not in numbers:
                        numbers[reached] = len(self.sets)
                        self.sets.append(reached)
                        limits.BELIEFS.check(len(self.sets))
                    rows[-1][y] = numbers[reached]
            first_choice.append(len(inputs))
        self.first_choice: Offsets = np.array(first_choice, dtype=np.int64)
        self.choice_belief: Indices = owners(self.first_choice)
        self.choice_input: Indices = np.array(inputs, dtype=np.int32)
        self.after: Indices = np.array(rows, dtype=np.int32).reshape(-1, outputs)

    def choices(self, belief: int) -> range:
        """The choices of one belief."""
        return range(self.first_choice[belief], self.first_choice[belief + 1])

    def choice_names(self) -> list[tuple[int, str]]:
        """Each choice as files name it: by its belief, and its input's label."""
        inputs = [self.channel.inputs[x] for x in self.choice_input.tolist()]
        return list(zip(self.choice_belief.tolist(), inputs, strict=True))

    def labels(self, belief: int) -> list[str]:
        """The labels of one belief's states."""
        return [self.channel.states[s] for s in self.sets[belief]]

    def __len__(self) -> int:
        return len(self.sets)


def _moves(a: Arrays, states: Offsets) -> Iterator[tuple[int, int, tuple[int, ...]]]:
    """(x, y, f(B,x,y)) in order, for the inputs that all these states allow."""
    outcomes, state = spans(a.state_outcomes, states)
    members, place = spans(a.outcome_members, outcomes)
    x = a.choice_input[a.state_choices[states[state[place]]] + a.member_choice[members]]
    y, to = a.outcome_output[outcomes[place]], a.outcome_next[outcomes[place]]
    allowing = np.bincount(a.choice_input[spans(a.state_choices, states)[0]])
    order = np.lexsort((to, y, x))
    order = order[allowing[x[order]] == len(states)]
    order = order[changes(x[order]) | changes(y[order]) | changes(to[order])]
    x, y, reached = x[order], y[order], to[order].tolist()
    starts = np.flatnonzero(changes(x) | changes(y))
    runs = pairwise([*starts.tolist(), len(order)])
    sets = (tuple(reached[start:end]) for start, end in runs)
    return zip(x[starts].tolist(), y[starts].tolist(), sets, strict=True)
