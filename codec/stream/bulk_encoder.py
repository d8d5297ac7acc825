"""The stream code's compiled encoder.

A use has three steps, which a compiled link inlines into its own loop around the channel:
`refilled`, then `port_to_send`, and after the channel has answered, `after_outcome`.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from codec.stream.kernels import COUNT, KEPT, LEFT, MASK, NEXT, RANK, SKIPPED, Width, last_started
from codec.stream.tables import HIGH, LOW
from zeroerror_support.array_types import Bytes, Indices
from zeroerror_support.compiling import inlined, uint64


class Slots(NamedTuple):
    """One phase's splits: for each port, the weight of the slots before it in its state."""

    shift: int
    width: Width
    before: Indices


class BulkEncoder:
    """The transmitter's registers, which it loads with each part of a frame in turn."""

    def __init__(self, start: int, frame_bytes: int) -> None:
        self._frame_bytes = frame_bytes
        self.registers = np.array([start, 1, 0, 0])
        self.unsent = 0
        """The bytes of this frame that have not yet joined the count."""

    def phases(self, length: int) -> Iterator[bool]:
        """Until a frame of this length is sent, say whether the main phase is the one to run."""
        registers = self.registers
        registers[[COUNT, LEFT, RANK]], self.unsent = (self._frame_bytes + 1, 0, length), length
        while registers[COUNT] > 1:
            yield False
        registers[LEFT] = length
        while registers[COUNT] > 1 or registers[LEFT]:
            yield bool(registers[LEFT])
            self.unsent = int(registers[LEFT])


@inlined
def refilled(frame: Bytes, count: int, left: int, rank: int) -> tuple[int, int, int, bool]:
    """Append the frame's next bytes if the count is low. Also says whether the phase is over."""
    over = False
    if count < LOW:
        if left:
            while count < HIGH and left:
                count, rank = count << 8, rank << 8 | frame[uint64(len(frame) - left)]
                left -= 1
            over = not left
        else:
            over = count == 1
    return count, left, rank, over


@inlined
def port_to_send(before: Indices, shift: int, width: int, first: int, count: int, rank: int) -> int:
    """The port of the input that this rank sends, from the state whose ports begin at `first`."""
    return last_started(before, first, width, count >> shift, rank)


@inlined
def after_outcome(
    moves: Indices, move: int, shift: int, count: int, rank: int
) -> tuple[int, int, int]:
    """The next state's first port, the count and the rank.

    A *move* is an input with its outcome. The table of them is flat, since the compiler would
    otherwise not know the length of a row.
    """
    share, row = count >> shift, uint64(4 * move)
    skipped, first = moves[row + uint64(SKIPPED)], moves[row + uint64(NEXT)]
    kept, mask = moves[row + uint64(KEPT)], moves[row + uint64(MASK)]
    return first, share * kept + (count & mask), rank - share * skipped
