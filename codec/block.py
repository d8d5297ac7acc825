"""Block codes for a visible state: each split follows weights that depend on the uses to go."""

from abc import abstractmethod
from collections.abc import Sequence
from itertools import accumulate

from channel_model.channel import Channel, Outcome
from codec.interface import BlockCode, Deal, Heard, Position, Share
from codec.splitting import Split, apportion, survivors
from codec.visible import StatePosition, VisibleRule
from codec.visible_ends import VisibleDecoder, VisibleEncoder
from solver.visible.solved import VisibleSolved
from zeroerror_support.errors import ZeroErrorError
from zeroerror_support.numerals import brief


class VisibleBlockCode(VisibleRule, BlockCode):
    """What the paper's code and the optimal code share."""

    solved: VisibleSolved
    channel: Channel
    start: str

    @property
    def first_position(self) -> StatePosition:
        return StatePosition(self.start_index, self.messages, self.steps)

    def encoder(self, message: int) -> VisibleEncoder:
        """A transmitter's end: call `next_input()`, then `observe(output, next_state)`.

        Args:
            message: From 0 to `messages` − 1.
        """
        return VisibleEncoder(self, self.first_position, self.as_message(message))

    def decoder(self) -> VisibleDecoder[int]:
        """A receiver's end: call `observe(output, next_state)` until `done`; read `message`."""
        return _BlockDecoder(self, self.first_position)

    def moves(self, position: StatePosition) -> list[tuple[Heard, Position]]:
        turn = self.turn(position)
        view, split = turn.view, turn.split
        allowed = all(0 <= choice < len(view.inputs) and split[choice] >= 0 for choice in split)
        if not allowed or sum(split.values()) != position.candidates:
            raise ZeroErrorError(
                f"the split in state {view.label!r} with {position.left} steps to go does not deal "
                f"its {brief(position.candidates)} candidates to allowed inputs"
            )
        return [
            ((outcome.output, outcome.next_state), self.after(position, outcome, count))
            for outcome in view.outcomes
            if (count := survivors(split, outcome.group))
        ]

    def deal(self, position: StatePosition) -> Deal:
        turn = self.turn(position)
        view, split = turn.view, turn.split
        firsts = accumulate(split.values(), initial=0)
        runs = {c: (first, split[c]) for c, first in zip(split, firsts, strict=False) if split[c]}
        return Deal(
            [Share(split[choice], view.inputs[choice], (view.label,)) for choice in runs],
            {
                (outcome.output, outcome.next_state): kept
                for outcome in view.outcomes
                if (kept := sorted(runs[choice] for choice in outcome.group if choice in runs))
            },
        )

    def script(self, inputs: Sequence[str], heard: Sequence[Heard]) -> list[tuple[str, str]]:
        return [(output, next_state) for output, next_state in heard]

    def after(self, position: StatePosition, outcome: Outcome, candidates: int) -> StatePosition:
        left = position.left
        fields = outcome.next, candidates, left - 1 if left else 0
        return tuple.__new__(StatePosition, fields)  # in half the time of `StatePosition(*fields)`

    @abstractmethod
    def _weights(self, left: int, state: int) -> Sequence[int]:
        """The proportions, by choice, in which to split with `left` uses to go."""

    def _main_split(self, position: StatePosition) -> Split:
        return apportion(position.candidates, self._weights(position.left, position.state))


class _BlockDecoder(VisibleDecoder[int]):
    def _message(self) -> int:
        return self._undo(self._history, 0)
