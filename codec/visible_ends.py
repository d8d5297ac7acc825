"""An encoder and a decoder that hear the next state with each output."""

from codec.interface import Decoder, Encoder, End, Message, already_over
from codec.splitting import Split, locate, rank_after, rank_before
from codec.visible import StatePosition, VisibleRule
from zeroerror_support.errors import ZeroErrorError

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
