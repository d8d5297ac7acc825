"""Peeling a channel: set aside its slowest states, and every choice that can lead to them.

What is left is a channel again, and is peeled in turn. A state's *rank* says when it was set aside.
A choice that can lead to a lower rank carries no more than that rank does. So the growth from a
state is the greatest of the least growths of the parts that it was still in.
"""

import copy
from typing import Self

import numpy as np

from channel_model.arrays import Arrays, grouped, owners, spans
from solver.visible.starts.restriction import restrict
from zeroerror_support.array_types import Mask, Offsets

UNRANKED = -1


class Peeling:
    """A channel in the course of being peeled.

    Attributes:
        kept: The choices that cannot lead to a state with a rank.
        ranks: Each state's rank, or UNRANKED while it has a choice that is kept.
        stalls: For each state in which Nature can stall, the outcome by which it does.
    """

    def __init__(self, a: Arrays, confusing: Mask) -> None:
        """Set aside all states whose capacity is 0, in exact steps. The confusing ones go first."""
        self._arrays = a
        self.kept = np.ones(len(a.choice_input), dtype=bool)
        self.ranks = np.full(a.states, UNRANKED)
        self.stalls: dict[int, int] = {}
        self._rank, self._choices_left = 0, np.diff(a.state_choices)
        self._owner = owners(a.state_choices)
        by_arrival, self._first_arrival = grouped(a.member_next(), a.states)
        self._arriving = a.member_choices()[by_arrival]
        if confusing.any():  # or else the pair game sends a bit from every state, again and again
            self.set_aside(np.flatnonzero(confusing))
            while self.kept.any() and (stalls := self._stalls()):
                self.stalls |= stalls
                self.set_aside(np.array(list(stalls)))

    def set_aside(self, states: Offsets) -> None:
        """Give these states the next rank, and later ones to those that this leaves no choice."""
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
        """The cycles of outcomes that every kept choice can cause. On them nothing is learnt."""
        from solver.visible.search.classes import classes

        part = restrict(self._arrays, self.kept)
        a, source = part.arrays, part.arrays.outcome_states()
        common = np.flatnonzero(np.diff(a.outcome_members) == np.diff(a.state_choices)[source])
        labels, _ = classes(a.states, source[common], a.outcome_next[common])
        on_cycles = common[labels[source[common]] == labels[a.outcome_next[common]]]
        states, outcomes = part.states[source[on_cycles]], part.outcomes[on_cycles]
        return dict(zip(states.tolist(), outcomes.tolist(), strict=True))

    def copy(self) -> Self:
        """A peeling that goes its own way from here."""
        twin = copy.copy(self)
        for name in ("kept", "ranks", "_choices_left"):
            setattr(twin, name, getattr(self, name).copy())
        return twin
