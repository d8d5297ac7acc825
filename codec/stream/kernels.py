"""The arithmetic that the compiled ends share. It makes the same splits as `StreamRule`.

A phase, main or cleanup, is a table of weights. A state's inputs lie in *slots*, lightest first,
padded in front to a common width. With share = ⌊Z / 2^shift⌋, slot j starts at rank
share·before[j], and the last slot also takes the remainder. A *port* is state·width + slot.

Each use waits for the one before it, so what sets the speed is the chain of lookups in a use, and
the tables are made to keep that short. The loops have no branch that depends on the data except
the refill, and their indices are unsigned to spare a test for negative ones.
"""

from typing import NamedTuple

from zeroerror_support.array_types import Indices
from zeroerror_support.compiling import inlined, uint64

STATE, COUNT, LEFT, RANK = range(4)
"""The places in an end's registers. The decoder has no RANK."""

SOURCE, NEXT, KEPT, MASK = range(4)
"""The columns of `Phase.outcomes`. MASK picks the remainder, if the last slot is in the group."""

SKIPPED = SOURCE
"""The encoder's moves have the same columns but for this one, and their NEXT is a first port."""

NARROW = 8
"""The widest row that is searched by comparing with all of it."""

Width = tuple[int, ...]
"""A row's width, in a form that lets the compiler unroll the loops over a narrow row."""


def as_width(width: int) -> Width:
    """Repeat a width. A tuple's length is part of its type, and so is known when compiling."""
    return (width,) * min(width, NARROW + 1)


@inlined
def unrolled(width: Width) -> int:
    """The inverse of `as_width`."""
    return len(width) if len(width) <= NARROW else width[0]


class Phase(NamedTuple):
    """One phase's tables, as the decoder takes them.

    The slots that an outcome keeps are its *runs*, padded in front to a common number. For each,
    `kept_before` is the weight ahead of it that is kept too, and `skipped` the weight that is not.
    """

    shift: int
    outcomes: Indices
    runs: Width
    kept_before: Indices
    skipped: Indices


@inlined
def last_started(starts: Indices, first: int, width: int, share: int, rank: int) -> int:
    """In the row that begins at `first`, the index of the last part that starts by this rank."""
    found = first
    if width <= NARROW:
        for j in range(1, width):  # unsigned, so that each comparison adds its carry in one step
            found += uint64(share * starts[uint64(first + j)]) <= uint64(rank)
    else:
        while width > 1:
            half = width // 2
            found += half * (share * starts[uint64(found + half)] <= rank)
            width -= half
    return found
