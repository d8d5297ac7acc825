"""The arithmetic that the compiled ends share. It makes the same splits as `StreamRule`.

A phase, main or cleanup, is a table of weights. A state's inputs lie in *slots*, lightest first,
padded in front to a common width. With share = ⌊Z / 2^shift⌋, slot j starts at rank
share·before[j], and the last slot also takes the remainder. A *port* is state·width + slot.

Each use waits for the one before it, so what sets the speed is the chain of lookups in a use, and
the tables are made to keep that short. The loops have no branch that depends on the data except
the refill, and their indices are unsigned to spare a test for negative ones.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from channel_model.arrays import Arrays, owners
from codec.visible.cleanup import Cleanup
from codec.visible.stream_tables import HIGH, LOW, WEIGHT_BITS, StreamTables
from zeroerror_support import limits
from zeroerror_support.array_types import Bytes, Floats, Indices, Integers, Offsets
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


class Slots(NamedTuple):
    """One phase's splits: for each port, the weight of the slots before it in its state."""

    shift: int
    width: Width
    before: Indices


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


class Layout(NamedTuple):
    """A phase for the decoder, and what the encoder and a Nature need to face each other in it.

    Attributes:
        phase: The decoder's tables.
        slots: The encoder's table of where each slot starts.
        moves: For each member, the row that `after_outcome` takes.
        ports: For each member, its input's port, or −1 if that is never sent.
        harm: Orders each state's outcomes by how much they set the receiver back.
    """

    phase: Phase
    slots: Slots
    moves: Indices
    ports: Offsets
    harm: Floats


class Layouts(NamedTuple):
    """Both phases of a code."""

    main: Layout
    cleanup: Layout


def lay_out(a: Arrays, cleanup: Cleanup, tables: StreamTables) -> Layouts:
    """Lay out the main phase from the tables, and the cleanup from the pair game."""
    return Layouts(_main(a, tables), _cleanup(a, cleanup))


def _main(a: Arrays, tables: StreamTables) -> Layout:
    log_w = np.log2(tables.mantissa) + tables.exponent

    def load(kept: Indices) -> Floats:
        return np.round(np.log2(np.maximum(kept, 1), dtype=float) - log_w[a.outcome_next], 9)

    return _layout(a, tables.weights, WEIGHT_BITS, load)


def _cleanup(a: Arrays, cleanup: Cleanup) -> Layout:
    """Each input of a state's pair has one of two shares."""
    paired = (a.state_choices[:-1, None] + cleanup.pairs).ravel()
    weights = np.bincount(paired, minlength=len(a.choice_input))
    delay = cleanup.levels[a.outcome_next] / (a.states + 1)
    return _layout(a, weights, 1, lambda kept: kept + delay)


def _layout(a: Arrays, weights: Integers, shift: int, harm: Callable[[Indices], Floats]) -> Layout:
    """The layout of weights that sum to 2^shift. `harm` is given what each outcome keeps."""
    choices, member_outcomes = a.member_choices(), owners(a.outcome_members)
    choice_ports, width, before = _slots(a, weights)
    ports = choice_ports[choices]
    sent = np.flatnonzero(ports >= 0)
    port, outcome = ports[sent], member_outcomes[sent]

    run, runs = _rows(len(a.outcome_next), outcome, port, weights[choices[sent]])
    kept, kept_before = runs.sum(axis=1, dtype=np.int32), _ahead(runs)
    skipped, mask = np.zeros_like(kept_before), np.zeros_like(kept)
    skipped[run] = before[port] - kept_before[run]
    mask[outcome[port % width == width - 1]] = 2**shift - 1
    outcomes = np.column_stack([a.outcome_states(), a.outcome_next, kept, mask])
    phase = Phase(shift, outcomes, as_width(runs.shape[1]), kept_before, skipped)

    moves = outcomes[member_outcomes]
    moves[sent, SKIPPED] = skipped[run]
    moves[:, NEXT] *= width
    return Layout(phase, Slots(shift, as_width(width), before), moves, ports, harm(kept))


def _slots(a: Arrays, weights: Integers) -> tuple[Offsets, int, Indices]:
    """Each choice's port or −1, the slots in a state, and the weight before each port."""
    sent, ports = np.flatnonzero(weights), np.full(len(weights), -1)
    ports[sent], sizes = _rows(
        a.states, owners(a.state_choices)[sent], weights[sent], weights[sent]
    )
    return ports, sizes.shape[1], _ahead(sizes)


def _rows(count: int, row: Indices, key: Integers, sizes: Integers) -> tuple[Offsets, Indices]:
    """Put sizes in rows, by key and padded in front. Gives each one's flat index, and the table."""
    lengths = np.bincount(row, minlength=count)
    width = int(lengths.max())
    limits.TABLE_BYTES.check(12 * count * width)
    order = np.lexsort((key, row))
    index = np.empty_like(order)
    index[order] = np.arange(len(row)) + np.cumsum(width - lengths)[row[order]]
    table = np.zeros((count, width), dtype=np.int32)
    table.ravel()[index] = sizes
    return index, table


def _ahead(sizes: Indices) -> Indices:
    """For each size in a table, flat, the sum of those before it in its row."""
    return np.ravel(sizes.cumsum(axis=1, dtype=np.int32) - sizes)
