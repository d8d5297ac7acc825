"""A stream of one frame, for a start from which the cleanup can run only once.

On such a channel the last two candidates are told apart by an input after which no more can be
sent. Until then Nature can keep a short message confused with a long one, so the ends cannot learn
the length early. They agree on `frame_bytes` instead, and the data is padded to it.
"""

import io
from collections.abc import Iterator

from codec.splitting import Split, apportion
from codec.stream.frames import Frame, FrameDecoder, FrameEncoder
from codec.stream.rule import StreamRule
from codec.stream.tables import COUNT_BITS, StreamTables
from codec.visible import StatePosition
from codec.visible_ends import VisibleDecoder, VisibleEncoder
from solver.visible.solved import VisibleSolved
from zeroerror_support.array_types import Indices
from zeroerror_support.errors import ZeroErrorError

DEFAULT_SINGLE_FRAME, LONGEST_SINGLE_FRAME = 2**12, 2**17
LENGTH_BYTES = 3
"""The data's length goes in front of it."""


class SingleFrameRule(StreamRule):
    """Once the bytes are all in, split by the weights until few are left, and then clean up."""

    def __init__(self, solved: VisibleSolved, tables: StreamTables) -> None:
        super().__init__(solved, tables)
        self.span += 8 * LENGTH_BYTES
        self._draining_uses, self._few = self._drain()

    def cleanup_uses(self, frame_bytes: int) -> int:
        return self._draining_uses + self.cleanup.most_uses(self._few)

    def encoder(self, first: Frame) -> FrameEncoder:
        if not first.is_last and first.following.data:
            raise ZeroErrorError(
                f"from state {self.start!r} the cleanup can run only once, so the data must fit "
                f"one frame. This one holds {first.frame_bytes:,} bytes, and none holds more than "
                f"{LONGEST_SINGLE_FRAME:,}"
            )
        padded = len(first.data).to_bytes(LENGTH_BYTES) + first.data.ljust(first.frame_bytes, b"\0")
        return _Encoder(self, Frame(io.BytesIO(padded).read, len(padded) + 1))

    def decoder(self, frame_bytes: int) -> "_Decoder":
        return _Decoder(self, frame_bytes)

    def bulk_decoder(self, frame_bytes: int) -> "_Decoder":
        return self.decoder(frame_bytes)

    def _cleanup_split(self, position: StatePosition) -> Split:
        if position.candidates > self._few:
            return apportion(position.candidates, self._weights_of(position.state))
        return super()._cleanup_split(position)

    def _drain(self) -> tuple[int, int]:
        """Carry each state's largest count forward until it settles: the uses, and that count."""
        states = [s for s in range(len(self.channel.states)) if any(self._weights_of(s))]
        largest, uses = dict.fromkeys(states, 2**COUNT_BITS), 0
        while (following := self._carried(largest, self._weights_of)) != largest:
            largest, uses = following, uses + 1
        return uses, max(largest.values())


class _Encoder(FrameEncoder, VisibleEncoder):
    def __init__(self, rule: SingleFrameRule, frame: Frame) -> None:
        self._framing, self._frame, self._in_length = rule, frame, True
        super().__init__(rule, StatePosition(rule.start_index, 1, 0), 0)
        self._advance(self.position)


class _Decoder(FrameDecoder, VisibleDecoder[bytes]):
    def __init__(self, rule: SingleFrameRule, frame_bytes: int) -> None:
        super().__init__(rule, self._begin(rule, frame_bytes))
        self._length = LENGTH_BYTES + frame_bytes
        self._advance(StatePosition(rule.start_index, 1, self._length))

    def frames(self, heard: Indices) -> Iterator[bytes]:
        """Take outcomes by their numbers in the channel, and yield the data once it is known."""
        for number in heard.tolist():
            outcomes = self._turn.view.outcomes
            outcome = next((each for each in outcomes if each.number == number), None)
            if outcome is None:
                raise ZeroErrorError("impossible outcome: no candidate message explains it")
            self.observe(outcome.output, outcome.next_state)
        yield self.read()

    def _unwound(self) -> bytes:
        padded = super()._unwound()
        return padded[LENGTH_BYTES:][: int.from_bytes(padded[:LENGTH_BYTES])]
