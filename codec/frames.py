"""A stream's frames, and how its two ends go through them.

Each frame is sent in two parts: its length, as one of `frame_bytes` + 1 candidates, and then its
bytes. The cleanup ends both. A frame that is not full is the last.
"""

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import Any, Protocol, Self

from codec.interface import Decoder, Encoder, Position
from zeroerror_support.array_types import Indices

SHORTEST_DEFAULT_FRAME, LONGEST_FRAME = 2**15, 2**20

Stretch = Callable[[int], tuple[int, bytes]]
"""Undoes some uses: from the rank after them, the rank before them and the bytes appended."""


class Frame:
    """The next bytes of a source, and the way to those after them.

    Each frame is read once, so copies of an encoder can share a file. It is freed when all of
    them have passed it.
    """

    def __init__(self, read: Callable[[int], bytes], frame_bytes: int) -> None:
        self._read, self.frame_bytes = read, frame_bytes
        self.data = read(frame_bytes)
        self.is_last = len(self.data) < frame_bytes

    @cached_property
    def following(self) -> "Frame":
        """The frame after this one."""
        return Frame(self._read, self.frame_bytes)

    def __deepcopy__(self, memo: object) -> Self:
        return self


class Framing(Protocol):
    """What the frames need of a code's rule."""

    def for_length(self, position: Any, lengths: int) -> Position:
        """Go on from one candidate, or from the start if None, to the part that tells a length."""

    def for_bytes(self, position: Any, size: int) -> Position:
        """Go on from one candidate to the part that carries so many bytes."""

    def refilled(self, position: Any) -> Position:
        """If the count has run low, multiply it by 256 for each byte that is taken from `left`."""


class BatchDecoder(Protocol):
    """A receiver's end that takes what it hears as arrays of numbers."""

    done: bool

    def frames(self, heard: Indices) -> Iterator[bytes]:
        """Take a batch, and yield the bytes of each frame that it completes."""


class FrameEncoder(Encoder):
    """Takes an encoder through the frames. It holds one at a time."""

    _framing: Framing
    _rank: int

    def _begin(self, frame: Frame, position: Position | None) -> Any:
        self._frame, self._rank, self._in_length = frame, len(frame.data), True
        return self._framing.for_length(position, frame.frame_bytes + 1)

    def _advance(self, position: Position) -> None:
        data = self._frame.data
        if self._in_length and position.candidates == 1:
            position, self._in_length = self._framing.for_bytes(position, len(data)), False
        if left := position.left:
            position = self._framing.refilled(position)
            piece = data[len(data) - left : len(data) - position.left]
            self._rank = self._rank << 8 * len(piece) | int.from_bytes(piece)
        if position.candidates == 1 and not position.left and not self._frame.is_last:
            position = self._begin(self._frame.following, position)
        self._enter(position)


class FrameDecoder(Decoder[bytes]):
    """Takes a decoder through the frames. It decodes each one as it ends."""

    _history: list[Any]
    _undo: Callable[[Any, int], int]

    def _begin(self, framing: Framing, frame_bytes: int) -> Any:
        self._framing, self._frame_bytes = framing, frame_bytes
        self._length: int | None = None
        self._stretches: list[Stretch] = []
        self._decoded = bytearray()
        return framing.for_length(None, frame_bytes + 1)

    def read(self) -> bytes:
        """Hand over the bytes decoded so far, and forget them. This keeps the memory bounded."""
        data, self._decoded = bytes(self._decoded), bytearray()
        return data

    def _message(self) -> bytes:
        return bytes(self._decoded)

    def _advance(self, position: Position) -> None:
        if self._length is None and position.candidates == 1:
            self._length, self._history = self._undo(self._history, 0), []
            position = self._framing.for_bytes(position, self._length)
        if left := position.left:
            position = self._framing.refilled(position)
            if position.left < left:
                self._end_stretch(left - position.left)
        if position.candidates == 1 and not position.left:
            self._decoded += self._unwound()
            if self._length == self._frame_bytes:
                position = self._framing.for_length(position, self._frame_bytes + 1)
                self._length = None
        self._enter(position)

    def _end_stretch(self, appended: int) -> None:
        self._stretches.append(partial(_undo_stretch, self._undo, self._history, appended))
        self._history = []

    def _unwound(self) -> bytes:
        self._end_stretch(0)
        rank, pieces = 0, []
        while self._stretches:
            rank, piece = self._stretches.pop()(rank)
            pieces.append(piece)
        return b"".join(reversed(pieces))


def _undo_stretch(
    undo: Callable[[Any, int], int], history: list[Any], appended: int, rank: int
) -> tuple[int, bytes]:
    rank, piece = divmod(rank, 256**appended)
    return undo(history, rank), piece.to_bytes(appended)
