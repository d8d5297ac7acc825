"""The stream code: any bytes, in linear time and bounded memory, at almost C₀.

This file has what is promised of the frames. The code's *rule* makes the splits within one.
"""

import io
import math
import sys
from copy import copy
from fractions import Fraction
from functools import partial
from typing import Any, BinaryIO, Self

from channel_model.channel import Outcome
from channel_model.hidden import AnyChannel, HiddenChannel
from codec.frames import LONGEST_FRAME, SHORTEST_DEFAULT_FRAME, Frame, FrameDecoder
from codec.hidden.stream import HiddenStreamRule
from codec.interface import Code, Encoder, Heard
from codec.splitting import bits_to_resolve
from codec.visible.stream import (
    DEFAULT_SINGLE_FRAME,
    LONGEST_SINGLE_FRAME,
    SingleFrameRule,
    StreamRule,
    new_rule,
    restored_rule,
)
from solver.solved import Solved, as_hidden, as_solved, as_visible
from zeroerror_support.arguments import whole_number
from zeroerror_support.documents import Document
from zeroerror_support.errors import ZeroErrorError, quoted
from zeroerror_support.files import read_fully
from zeroerror_support.numerals import rounded_down
from zeroerror_support.progress import Progress

_FRAME_OVERHEAD = Fraction(1, 1000)


class StreamCode(Code[bytes]):
    """A code for bytes of any length, which go in frames at almost the capacity.

    Args:
        channel: A channel whose capacity is positive from the start.
        start: The first state. By default the channel's first, or a hidden channel's own `start`.
        frame_bytes: The bytes in a full frame, at most 1 MiB. By default, enough that the ends of a
            frame cost at most 0.1% of the rate.
        work_limit: For a hidden state, as in `capacity`. The rate is then the proved lower bound's.
        progress: Called with (done, total) as the work goes on.

    Attributes:
        frame_bytes: As above. The decoder holds the history of one frame at a time.
        is_single_frame: Whether the cleanup can run only once from this start, so that all the
            data must fit one frame. It takes a channel on which the worst start carries nothing.
            That frame is 4 KiB by default, and at most 128 KiB.

    Source:
        The splits follow the stationary policy of Zhao and Permuter (2009), Theorem 6.
        docs/theory.md proves the rate, and docs/hidden.md extends it to a hidden state.

    Example:
        >>> code = ze.StreamCode(ze.load("example1"))
        >>> round(code.guaranteed_rate, 3), ze.transmit(code, b"hello").decoded
        (0.5, b'hello')
    """

    kind = "stream"

    def __init__(
        self,
        channel: AnyChannel | Solved,
        start: object = None,
        *,
        frame_bytes: int | None = None,
        work_limit: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        solved = as_solved(channel, start, work_limit)
        if solved.problem.is_hidden:
            self._adopt(HiddenStreamRule.search(as_hidden(solved), progress), frame_bytes)
        else:
            self._adopt(new_rule(as_visible(solved), progress), frame_bytes)

    @classmethod
    def build(cls, solved: Solved, steps: int, progress: Progress | None = None) -> Self:
        return cls(solved, progress=progress)

    @classmethod
    def restore(cls, channel: AnyChannel, start: str | None, contents: Document) -> Self:
        code, frame_bytes = cls.__new__(cls), whole_number("frame_bytes", contents["frame_bytes"])
        if isinstance(channel, HiddenChannel):
            code._adopt(HiddenStreamRule.restore(as_hidden(channel), contents), frame_bytes)
        else:
            code._adopt(restored_rule(as_visible(channel, start), contents), frame_bytes)
        return code

    def contents(self) -> Document:
        return {"frame_bytes": self.frame_bytes, **self.rule.contents()}

    def _adopt(self, rule: StreamRule | HiddenStreamRule, frame_bytes: int | None) -> None:
        self.rule = rule
        self.solved, self.channel, self.start = rule.solved, rule.channel, rule.start
        self.is_single_frame = isinstance(rule, SingleFrameRule)
        if frame_bytes is None and self.is_single_frame:
            frame_bytes = DEFAULT_SINGLE_FRAME
        elif frame_bytes is None:
            wasted_bits = rule.span + rule.pace * rule.cleanup_uses(LONGEST_FRAME)
            enough = 2 ** bits_to_resolve(math.ceil(wasted_bits / _FRAME_OVERHEAD / 8))
            frame_bytes = min(max(enough, SHORTEST_DEFAULT_FRAME), LONGEST_FRAME)
        longest = LONGEST_SINGLE_FRAME if self.is_single_frame else LONGEST_FRAME
        self.frame_bytes = whole_number("frame_bytes", frame_bytes, 1, longest)

    def fitted(self, size: int) -> Self:
        """The same code of a single frame, with that frame as long as some data if it can be."""
        twin = copy(self)
        twin.frame_bytes = min(max(size, 1), LONGEST_SINGLE_FRAME)
        return twin

    @property
    def guaranteed_rate(self) -> float:
        """Bits per use in every full frame, its length and cleanup included. A proved bound."""
        rate = Fraction(8 * self.frame_bytes, self._frame_uses(self.frame_bytes))
        return float(rate) if float(rate) <= rate else math.nextafter(float(rate), 0)

    def most_uses(self, size: int) -> int:
        """A proved bound on the uses that some data takes, whatever Nature does.

        Args:
            size: Its length in bytes.
        """
        if self.is_single_frame:
            return self._frame_uses(max(whole_number("size", size), self.frame_bytes))
        full, rest = divmod(whole_number("size", size), self.frame_bytes)
        return full * self._frame_uses(self.frame_bytes) + self._frame_uses(rest)

    def _frame_uses(self, size: int) -> int:
        main = math.ceil((8 * size + self.rule.span) / self.rule.pace)
        return main + self.rule.cleanup_uses(self.frame_bytes)

    def encoder(self, message: bytes | BinaryIO) -> Encoder:
        """A transmitter's end: call `next_input()`, then `observe` with what was heard.

        Args:
            message: Some bytes, or a binary file, which is read a frame at a time.
        """
        return self.rule.encoder(Frame(partial(read_fully, _as_file(message)), self.frame_bytes))

    def decoder(self) -> FrameDecoder:
        """A receiver's end: call `observe` until `done`. `read()` hands over the bytes so far."""
        return self.rule.decoder(self.frame_bytes)

    def as_message(self, given: object) -> bytes:
        return read_fully(_as_file(given), sys.maxsize)

    def bits(self, message: bytes) -> float:
        return 8.0 * len(message)

    def uses_for(self, message: bytes) -> int:
        return self.most_uses(len(message))

    def heard(self, output: str, next_state: str) -> Heard:
        return self.rule.heard(output, next_state)

    def harm(self, position: Any, outcome: Outcome) -> tuple[float, ...]:
        return self.rule.harm(position, outcome)

    def __repr__(self) -> str:
        rate = f"guaranteed_rate={rounded_down(self.guaranteed_rate)}"
        return f"<StreamCode {self.channel.title!r} start={self.start!r} {rate}>"


def _as_file(message: Any) -> BinaryIO:
    if isinstance(message, bytes | bytearray | memoryview):
        return io.BytesIO(bytes(message))
    if not hasattr(message, "read"):
        raise ZeroErrorError(f"a stream code sends bytes, not {quoted(message)}")
    file: BinaryIO = message
    return file
