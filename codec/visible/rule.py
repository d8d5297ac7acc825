"""What the codes have in common when both ends see the state.

All candidates then share that state, so a position is one count, and a message is one rank.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from math import log2
from typing import NamedTuple

from channel_model.channel import Channel, Outcome, StateView
from codec.interface import Decoder, Encoder, End, Heard, Message, already_over, is_finished
from codec.splitting import (
    Split,
    bits_to_resolve,
    locate,
    rank_after,
    rank_before,
    shares_rounded_up,
    survivors,
)
from codec.visible.cleanup import Cleanup
from solver.visible.solved import VisibleSolved
from zeroerror_support.errors import ZeroErrorError
from zeroerror_support.numerals import brief


class StatePosition(NamedTuple):
    """The state's index, the number of candidates, and the work left before the cleanup."""

    state: int
    candidates: int
    left: int

    def __repr__(self) -> str:
        return f"<state={self.state} candidates={brief(self.candidates)} left={self.left}>"


class Turn:
    """What both ends need for the use that is made in one position."""

    def __init__(self, position: StatePosition, done: bool, view: StateView, split: Split) -> None:
        self.position, self.done, self.view, self.split = position, done, view, split
        self.latest_step: tuple[Outcome | None, StatePosition] = None, position


class VisibleRule(ABC):
    """How to split in each position, for ends that hear the next state with each output.

    In a simulation both ends ask the same questions, one after the other, so the latest answers
    are kept. They follow from the position and the outcome, and tell nothing of the message.
    """

    solved: VisibleSolved
    channel: Channel
    start: str

    def __init__(self, solved: VisibleSolved) -> None:
        self.solved, self.channel, self.start = solved, solved.channel, solved.first_state
        self.start_index = self.channel.index(self.start)
        self._latest_turn: Turn | None = None

    @cached_property
    def cleanup(self) -> Cleanup:
        """How the last candidates are resolved."""
        return Cleanup.of(self.solved.game)

    @abstractmethod
    def _main_split(self, position: StatePosition) -> Split:
        """The split outside the cleanup."""

    @abstractmethod
    def _log_room(self, position: StatePosition, next_state: int) -> float:
        """Up to a constant, log₂ of how many candidates the code can handle after one more use."""

    @abstractmethod
    def after(self, position: StatePosition, outcome: Outcome, candidates: int) -> StatePosition:
        """The position that follows an outcome that leaves so many candidates."""

    def split(self, position: StatePosition) -> Split:
        """How many of the candidates send each choice."""
        return self._main_split(position) if position.left else self._cleanup_split(position)

    def turn(self, position: StatePosition) -> Turn:
        """A position with its state's view and its split."""
        turn = self._latest_turn
        if turn is None or turn.position != position:
            done = is_finished(position)
            view, split = self.channel.view(position.state), {} if done else self.split(position)
            turn = self._latest_turn = Turn(position, done, view, split)
        return turn

    def step(self, turn: Turn, outcome: Outcome) -> StatePosition:
        """The position after an outcome. If it is impossible, no candidate is left."""
        known, position = turn.latest_step
        if known is not outcome:
            position = self.after(turn.position, outcome, survivors(turn.split, outcome.group))
            turn.latest_step = outcome, position
        return position

    def _cleanup_split(self, position: StatePosition) -> Split:
        return self.cleanup.split(position.state, position.candidates)

    def _carried(
        self, largest: dict[int, int], weights: Callable[[int], Sequence[int]]
    ) -> dict[int, int]:
        """Each state's largest count after one more use, split in proportion to its weights.

        The bound is Z′ ≤ min(Z, Σ ⌈Z·P(x|s)⌉), which is monotone in Z.
        """
        following: dict[int, int] = {}
        for state, count in largest.items():
            ceilings = shares_rounded_up(count, weights(state))
            for outcome in self.channel.view(state).outcomes:
                kept = min(count, sum(ceilings[choice] for choice in outcome.group))
                if kept > following.get(outcome.next, 0):
                    following[outcome.next] = kept
        return following

    def heard(self, output: str, next_state: str) -> Heard:
        """The ends are told the whole outcome."""
        return output, next_state

    def harm(self, position: StatePosition, outcome: Outcome) -> tuple[float, ...]:
        """Order outcomes by: leaving any rival; then the load; then the way to a positive state.

        The load is the candidates for each one that the next state has room for, or in the cleanup
        the bits to go.
        """
        count = survivors(self.turn(position).split, outcome.group)
        if position.left and count:
            load = round(log2(count) - self._log_room(position, outcome.next), 9)
        else:
            load = bits_to_resolve(count)
        return count > 1, load, self.cleanup.levels[outcome.next], count


History = list[tuple[Split, tuple[int, ...]]]
"""The splits so far, each with the group that the outcome kept."""


class _VisibleEnd(End):
    position: StatePosition

    def __init__(self, rule: VisibleRule, position: StatePosition) -> None:
        self._rule = rule
        self._enter(position)

    @property
    def state(self) -> str:
        """The channel's current state."""
        return self._turn.view.label

    def _enter(self, position: StatePosition) -> None:
        turn = self._turn = self._rule.turn(position)
        self.position, self.done = position, turn.done

    # This spares a call in every use. A stream's end puts its own first, by the order of its bases.
    _advance = _enter


class VisibleEncoder(_VisibleEnd, Encoder):
    """An encoder that follows its message's rank among the candidates."""

    def __init__(self, rule: VisibleRule, position: StatePosition, rank: int) -> None:
        self._rank = rank
        self._sent: int | None = None
        super().__init__(rule, position)

    def next_input(self) -> str:
        """The input to send now. Asking again gives the same answer."""
        if self.done:
            raise already_over()
        sent = self._sent = locate(self._turn.split, self._rank)
        return self._turn.view.inputs[sent]

    def observe(self, output: object, next_state: object) -> None:
        """Take the outcome that was fed back. An impossible one is refused and changes nothing.

        Args:
            output: What the receiver got.
            next_state: The state that the channel went to.
        """
        if self.done:
            raise already_over()
        turn = self._turn
        outcome = turn.view.outcome(output, next_state)
        sent = locate(turn.split, self._rank) if self._sent is None else self._sent
        if sent not in outcome.group:
            raise turn.view.cannot_cause(turn.view.inputs[sent], outcome)
        self._rank, self._sent = rank_after(turn.split, outcome.group, sent, self._rank), None
        self._advance(self._rule.step(turn, outcome))


class VisibleDecoder(_VisibleEnd, Decoder[Message]):
    """A decoder that keeps each split with the group that survived it."""

    def __init__(self, rule: VisibleRule, position: StatePosition) -> None:
        self._history: History = []
        super().__init__(rule, position)

    def observe(self, output: object, next_state: object) -> None:
        """Take an outcome. One that no candidate explains is refused and changes nothing.

        Args:
            output: What came out of the channel.
            next_state: The state that the channel went to.
        """
        if self.done:
            raise already_over()
        turn = self._turn
        outcome = turn.view.outcome(output, next_state)
        after = self._rule.step(turn, outcome)
        if not after.candidates:
            raise ZeroErrorError(
                f"impossible outcome: no candidate message explains output {outcome.output!r} "
                f"with next state {outcome.next_state!r} in state {self.state!r}"
            )
        if after.candidates < self.position.candidates:  # otherwise no rank moved
            self._history.append((turn.split, outcome.group))
        self._advance(after)

    @staticmethod
    def _undo(history: History, rank: int) -> int:
        for split, group in reversed(history):
            rank = rank_before(split, group, rank)
        return rank
