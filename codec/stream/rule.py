"""The stream code's splits on a channel whose state is seen.

The count Z stays in a machine word. Whenever it runs low, more bytes of the message are appended
to it and to the rank, as in a range coder. Splits follow the stationary policy in fixed point, so
log Z − log w(s) falls by almost C₀ in every use.
"""

import math
from functools import cached_property

from channel_model.channel import Outcome
from codec.cleanup import Cleanup
from codec.splitting import Split
from codec.stream.bulk_decoder import BulkDecoder
from codec.stream.frames import BatchDecoder, Frame, FrameDecoder, FrameEncoder
from codec.stream.layouts import Layouts, lay_out
from codec.stream.parts import part_with_weights, tables_within
from codec.stream.tables import (
    COUNT_BITS,
    HIGH,
    LOW,
    WEIGHT_BITS,
    StreamTables,
    bits_per_use,
)
from codec.visible import StatePosition, VisibleRule
from codec.visible_ends import VisibleDecoder, VisibleEncoder
from solver.visible.solved import VisibleSolved
from zeroerror_support.documents import Document
from zeroerror_support.errors import ZeroErrorError


class StreamRule(VisibleRule):
    """A stream's tables with what they guarantee: k bits take at most (k + span)/pace main uses."""

    def __init__(self, solved: VisibleSolved, tables: StreamTables) -> None:
        super().__init__(solved)
        self.tables, a = tables, self.channel.arrays
        safe = part_with_weights(a, tables, self.start_index)
        if safe is None:
            solved.game.require_positive()
        elif not solved.game.levels[safe.states].all():
            raise ZeroErrorError("the stream code's tables lead to a state that carries nothing")
        else:
            a, tables = safe.arrays, tables_within(safe, tables)
        self.cleanup = Cleanup.of(solved.game, safe)
        self.pace, self.span = bits_per_use(a, tables), tables.span

    def contents(self) -> Document:
        """The tables as JSON data."""
        return {name: table.tolist() for name, table in self.tables._asdict().items()}

    def cleanup_uses(self, frame_bytes: int) -> int:
        """A proved bound on the uses of a frame's two cleanups."""
        return self.cleanup.most_uses(frame_bytes + 1) + self.cleanup.most_uses(2**COUNT_BITS)

    def encoder(self, first: Frame) -> FrameEncoder:
        """A transmitter's end that goes a use at a time."""
        return _StreamEncoder(self, first)

    def decoder(self, frame_bytes: int) -> FrameDecoder:
        """A receiver's end that goes a use at a time."""
        return _StreamDecoder(self, frame_bytes)

    @property
    def symbols(self) -> int:
        """How many different things the receiver can hear. The compiled ends number them."""
        return len(self.channel.arrays.outcome_next)

    @cached_property
    def layouts(self) -> Layouts:
        """The tables as the compiled ends take them."""
        return lay_out(self.channel.arrays, self.cleanup, self.tables)

    def bulk_decoder(self, frame_bytes: int) -> BatchDecoder:
        """A compiled receiver's end."""
        return BulkDecoder(self.layouts, self.start_index, frame_bytes)

    def for_length(self, position: StatePosition | None, lengths: int) -> StatePosition:
        """Go on from one candidate, or from the start if None, to the part that tells a length."""
        return StatePosition(position.state if position else self.start_index, lengths, 0)

    def for_bytes(self, position: StatePosition, size: int) -> StatePosition:
        """Go on from one candidate to the part that carries so many bytes."""
        return position._replace(left=size)

    def refilled(self, position: StatePosition) -> StatePosition:
        """If the count is below LOW, append bytes until it reaches HIGH."""
        state, candidates, left = position
        if candidates >= LOW:
            return position
        taken = min(left, (HIGH.bit_length() - candidates.bit_length() + 7) // 8)
        return StatePosition(state, candidates << 8 * taken, left - taken)

    def after(self, position: StatePosition, outcome: Outcome, candidates: int) -> StatePosition:
        return StatePosition(outcome.next, candidates, position.left)

    def _weights_of(self, state: int) -> list[int]:
        first, end = self.channel.arrays.state_choices[state : state + 2]
        return list(self.tables.weights[first:end].tolist())

    def _main_split(self, position: StatePosition) -> Split:
        """Lightest first, so that the remainder joins the heaviest, where it matters least."""
        weights = self._weights_of(position.state)
        share, remainder = divmod(position.candidates, 2**WEIGHT_BITS)
        order = sorted(range(len(weights)), key=weights.__getitem__)
        split = {choice: share * weights[choice] for choice in order if weights[choice]}
        split[order[-1]] += remainder
        return split

    def _log_room(self, position: StatePosition, next_state: int) -> float:
        return math.log2(self.tables.mantissa[next_state]) + int(self.tables.exponent[next_state])


class _StreamEncoder(FrameEncoder, VisibleEncoder):
    def __init__(self, rule: StreamRule, first: Frame) -> None:
        self._framing = rule
        super().__init__(rule, self._begin(first, None), len(first.data))


class _StreamDecoder(FrameDecoder, VisibleDecoder[bytes]):
    def __init__(self, rule: StreamRule, frame_bytes: int) -> None:
        super().__init__(rule, self._begin(rule, frame_bytes))
