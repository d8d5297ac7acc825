"""Is the capacity positive when the state is hidden? The pair game on beliefs says, where it can.

Two candidates with beliefs (B,B′) are told apart if they have inputs that lead, on every output
that both can give, to a pair already won. A belief is a *dead end* if (B,B) is lost, as it is when
B allows no input, or if each of its inputs can lead to a dead end. Only a bounded number of
candidates can be told apart from a dead end, so C₀ = 0 if B₀ is one. A choice is *usable* if it
cannot lead to one, and C₀ > 0 if the usable choices win every pair that they can meet.

With the start unknown one of the two holds, since a smaller belief only helps. With a known start
neither may, and then the question stays open.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from channel_model.hidden import HiddenChannel, hidden, outputs_show_state
from solver.hidden.beliefs import Beliefs
from solver.hidden.pair_game import pairs_met, solve_pair_game
from solver.results import PairGame
from zeroerror_support.array_types import Indices, Mask
from zeroerror_support.documents import Document
from zeroerror_support.errors import ZeroErrorError
from zeroerror_support.text import Fields, list_states


@dataclass(frozen=True, eq=False)
class HiddenPositivity(PairGame):
    """Whether a hidden channel's capacity is positive, and the solved pair game that shows it.

    Made by `positivity`. All of it is exact.

    Attributes:
        channel: The channel.
        beliefs: Its beliefs and their choices.
        lost: The pairs of beliefs that no allowed inputs can tell apart.
        dead_ends: The dead ends, each after those that make it one.
        usable: The choices that a code may send. Each leads only to beliefs that have one.
        levels: For each pair of beliefs, the most uses that usable choices take to tell two
            candidates apart, or 0 if they cannot.
        pairs: For each pair of beliefs, the two choices that attain its level, or −1.

    Example:
        >>> game = ze.positivity(ze.load("trapdoor"))
        >>> game.positive, game.uses_per_bit
        (True, 3)
    """

    channel: HiddenChannel
    beliefs: Beliefs
    lost: Mask
    dead_ends: list[int]
    usable: Mask
    levels: Indices
    pairs: Indices

    @cached_property
    def met(self) -> Mask:
        """The pairs of beliefs that a code can meet."""
        return pairs_met(self.beliefs, self.usable)

    @cached_property
    def positive(self) -> bool | None:
        """Whether C₀ > 0, or None if the pair game leaves that open."""
        if 0 in self.dead_ends:
            return False
        return True if self.levels[self.met].all() else None

    @property
    def uses_per_bit(self) -> int:
        """The most uses that the pair game takes to tell two candidates apart, where it can."""
        return int(self.levels[self.met].max())

    @property
    def reason(self) -> str | None:
        """Why the capacity is not known to be positive, for a person. None if it is."""
        if self.positive is None:
            pair = np.argwhere(self.met & (self.levels == 0))[0]
            one, other = (list_states(self.beliefs.labels(belief)) for belief in pair)
            return (
                "it is open whether the zero-error capacity is positive: from this start a code "
                "can meet two messages that it cannot safely tell apart, "
                f"one in {one} and one in {other}{self._advice()}"
            )
        if self.positive:
            return None
        return f"the zero-error capacity is 0: {self._why_zero()}{self._advice()}"

    def _advice(self) -> str:
        if self.channel.start is None and len(self.channel.states) > 1:
            return "; if both ends know the start, give it with --start"
        if self.positive is None and outputs_show_state(self.channel):
            return "; the outputs show the state, so leave out --hidden to have it solved"
        return ""

    def _why_zero(self) -> str:
        if not self.beliefs.choices(0):
            return "no input is allowed in every state, so none is safe while the start is unknown"
        if not self.lost[0, 0]:
            return (
                "whatever is sent, Nature can bring about a time when no input is safe, or when "
                "two messages stay confused for ever"
            )
        if not np.diff(self.beliefs.first_choice).all():
            return "Nature can keep two messages confused for ever, or until no input is safe"
        return "with the state hidden, Nature can keep two messages confused for ever"

    def require_positive(self) -> None:
        """Refuse a channel whose capacity is not known to be positive."""
        if not self.positive:
            raise ZeroErrorError(self.reason)

    def _own_fields(self) -> Fields:
        return {"Beliefs": f"{len(self.beliefs):,}"}

    def verdict_as_json(self) -> Document:
        own = {"beliefs": len(self.beliefs), "start": self.channel.start}
        return super().verdict_as_json() | own

    def __repr__(self) -> str:
        return f"<HiddenPositivity positive={self.positive} beliefs={len(self.beliefs)}>"


def hidden_positivity(channel: HiddenChannel) -> HiddenPositivity:
    """Solve the pair game on a hidden channel's beliefs."""
    beliefs = Beliefs(hidden(channel))
    levels, pairs = solve_pair_game(beliefs, np.ones(len(beliefs.after), dtype=bool))
    lost = levels == 0
    dead_ends, usable = _dead_ends(beliefs, lost.diagonal())
    if not usable.all():
        levels, pairs = solve_pair_game(beliefs, usable)
    return HiddenPositivity(beliefs.channel, beliefs, lost, dead_ends, usable, levels, pairs)


def _dead_ends(beliefs: Beliefs, confusing: Mask) -> tuple[list[int], Mask]:
    """The dead ends in the order in which they are found, and the choices that avoid them."""
    dead_ends: list[int] = []
    usable = ~confusing[beliefs.choice_belief]
    dead, latest = np.zeros_like(confusing), confusing
    while latest.any():
        dead_ends += np.flatnonzero(latest).tolist()
        dead |= latest
        usable &= ~np.append(latest, False)[beliefs.after].any(axis=1)
        latest = ~dead & (np.bincount(beliefs.choice_belief[usable], minlength=len(dead)) == 0)
    return dead_ends, usable
