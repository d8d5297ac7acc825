"""Peeling a channel, to find the capacity from one start. See docs/theory.md, "One start".

Set aside the slowest states, and every choice that can lead to them. What is left is a channel
again, and is peeled in turn. A state's *rank* says when it was set aside. A choice that can lead to
a lower rank carries no more than that rank does. So the growth from a state is the greatest of the
least growths of the parts that it was still in.
"""

import copy
from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np

from channel_model.arrays import Arrays, grouped, owners, spans
from channel_model.channel import Channel
from solver.visible.growth import Growth, least_growth
from zeroerror_support.array_types import Mask, Offsets
from zeroerror_support.progress import Progress

UNRANKED = -1


class Restriction(NamedTuple):
    """The part of a channel that is left when some of its choices are never made.

    The part has its own `arrays`. `states`, `choices` and `outcomes` give the number that each of
    its own has in the whole channel.
    """

    arrays: Arrays
    states: Offsets
    choices: Offsets
    outcomes: Offsets

    def channel(self, whole: Channel) -> Channel:
        """The part as a channel of its own, with the same labels."""
        if len(self.choices) == len(whole.arrays.choice_input):
            return whole
        states = [whole.states[s] for s in self.states]
        rows = np.stack(self.arrays.transitions(), axis=1)
        return Channel.from_indices(states, whole.inputs, whole.outputs, rows, name=whole.name)


def restrict(a: Arrays, kept: Mask) -> Restriction:
    """Restrict a channel to the `kept` choices. Each state that they lead to must keep one too."""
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
    """Mark the choices that are made in a state `inside`, and can lead only to such states."""
    kept = inside[owners(a.state_choices)]
    kept[a.member_choices()[~inside[a.member_next()]]] = False
    return kept


def reachable(a: Arrays, kept: Mask, start: int) -> Mask:
    """Mark the `kept` choices of the states that kept choices can reach from the start."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    members, owner = a.member_choices(), owners(a.state_choices)
    edges = owner[members[kept[members]]], a.member_next()[kept[members]]
    graph = csr_array((np.ones(len(edges[0]), dtype=bool), edges), (a.states, a.states))
    reached = np.zeros(a.states, dtype=bool)
    reached[breadth_first_order(graph, start, return_predecessors=False)] = True
    return np.asarray(kept & reached[owner])


class Peeling:
    """A channel in the course of being peeled.

    Attributes:
        kept: The choices that cannot lead to a state with a rank.
        ranks: Each state's rank, or UNRANKED while it has a choice that is kept.
        stalls: For each state in which Nature can stall for ever, the outcome by which it does:
            one that every kept choice can cause, so that the receiver learns nothing.
    """

    def __init__(self, a: Arrays, confusing: Mask) -> None:
        """Set aside the states whose capacity is 0: those that lose the pair game, then stalls."""
        self._arrays = a
        self.kept = np.ones(len(a.choice_input), dtype=bool)
        self.ranks = np.full(a.states, UNRANKED)
        self.stalls: dict[int, int] = {}
        self._rank, self._choices_left = 0, np.diff(a.state_choices)
        self._owner = owners(a.state_choices)
        by_arrival, self._first_arrival = grouped(a.member_next(), a.states)
        self._arriving = a.member_choices()[by_arrival]
        if confusing.any():  # if no state loses the pair game, every capacity is positive
            self.set_aside(np.flatnonzero(confusing))
            while self.kept.any() and (stalls := self._stalls()):
                self.stalls |= stalls
                self.set_aside(np.array(list(stalls)))

    def set_aside(self, states: Offsets) -> None:
        """Give these states the next rank, and drop the choices that can lead to them.

        A state that this leaves with no choice is set aside in turn, with a later rank.
        """
        a = self._arrays
        while len(states):
            self.ranks[states], self._rank = self._rank, self._rank + 1
            self.kept[spans(a.state_choices, states)[0]] = False
            leading_here = self._arriving[spans(self._first_arrival, states)[0]]
            lost = np.unique(leading_here[self.kept[leading_here]])
            self.kept[lost] = False
            losers, counts = np.unique(self._owner[lost], return_counts=True)
            self._choices_left[losers] -= counts
            states = losers[self._choices_left[losers] == 0].astype(np.int64)

    def _stalls(self) -> dict[int, int]:
        """Find the cycles of outcomes that every kept choice can cause, as {state: outcome}."""
        from solver.visible.search.chains import classes

        part = restrict(self._arrays, self.kept)
        a, source = part.arrays, part.arrays.outcome_states()
        common = np.flatnonzero(np.diff(a.outcome_members) == np.diff(a.state_choices)[source])
        labels, _ = classes(a.states, source[common], a.outcome_next[common])
        on_cycles = common[labels[source[common]] == labels[a.outcome_next[common]]]
        states, outcomes = part.states[source[on_cycles]], part.outcomes[on_cycles]
        return dict(zip(states.tolist(), outcomes.tolist(), strict=True))

    def copy(self) -> Self:
        """A copy that can be peeled further without changing this one."""
        twin = copy.copy(self)
        for name in ("kept", "ranks", "_choices_left"):
            setattr(twin, name, getattr(self, name).copy())
        return twin


class Stage(NamedTuple):
    """A part of the channel, and its least growth. Every state in it can grow that fast."""

    part: Restriction
    growth: Growth


def stages(
    a: Arrays, peeling: Peeling, start: int | None, tolerance: float, progress: Progress
) -> Iterator[Stage]:
    """Find the slowest states that are left and set them aside, again and again.

    It ends once the start has a rank or, if the start is None, once every state has.
    """
    while peeling.kept.any() if start is None else peeling.ranks[start] == UNRANKED:
        part = restrict(a, peeling.kept if start is None else reachable(a, peeling.kept, start))
        growth = least_growth(part.arrays, tolerance, progress)
        peeling.set_aside(part.states[growth.proof.core])
        yield Stage(part, growth)
