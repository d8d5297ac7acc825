"""Sparse Gaussian elimination in exact rationals, which stops where the matrix turns dense."""

from collections.abc import Sequence
from heapq import heapify, heappop, heappush
from typing import Any, NamedTuple

from flint import fmpq

from solver.lp.basis import Vector

Rational = Any
"""An `int` wherever it can be, since that is faster, and otherwise an `fmpq`."""

Terms = list[tuple[int, Rational]]
"""A linear form, as pairs of an index and its factor."""

ALWAYS_SPARSE = 16
"""A step that changes at most so many entries is never left to the dense solver."""

_DENSE_ENTRIES_PER_SPARSE = 400  # how much cheaper an entry is in FLINT than it is here


class Singular(Exception):
    """The rows are not independent."""


class Elimination(NamedTuple):
    """A square system brought to triangular form, but for a dense block.

    Attributes:
        pivots: Each step's row and variable, in order.
        rows: Each row as it was left. Those of no step are the dense block.
        added: For each row, the multiples of earlier pivot rows that were added to it.
    """

    pivots: list[tuple[int, int]]
    rows: list[dict[int, Rational]]
    added: list[Terms]


def ratio(top: Rational, bottom: Rational) -> Rational:
    """The exact quotient."""
    if bottom == 1 or bottom == -1:
        return top * int(bottom)
    quotient = fmpq(top) / bottom
    return int(quotient.p) if quotient.q == 1 else quotient


def eliminate(matrix: Sequence[Vector]) -> Elimination:
    """Take rows of one entry first, and otherwise the rarest variable in its shortest row."""
    rows: list[dict[int, Rational]] = [dict(row) for row in matrix]
    done = Elimination([], rows, [[] for _ in rows])
    holders: dict[int, set[int]] = {x: set() for x in range(len(rows))}
    for number, row in enumerate(rows):
        for x in row:
            holders[x].add(number)
    single = [number for number, row in enumerate(rows) if len(row) == 1]
    rarest = [(len(held), x) for x, held in holders.items()]
    heapify(rarest)
    while holders:
        if single:
            number = single.pop()
            if not rows[number]:
                raise Singular
            [x] = rows[number]
        else:
            count, x = heappop(rarest)
            if x not in holders or count != len(holders[x]):
                continue  # the variable has been queued again since
            if not count:
                raise Singular
            number = min(holders[x], key=lambda number: len(rows[number]))
            cost = (count - 1) * (len(rows[number]) - 1)
            if cost > max(ALWAYS_SPARSE, len(holders) ** 2 // _DENSE_ENTRIES_PER_SPARSE):
                break
        single += _clear(done, holders, number, x)
        for y in rows[number]:
            if y != x:
                heappush(rarest, (len(holders[y]), y))
    return done


def _clear(done: Elimination, holders: dict[int, set[int]], number: int, x: int) -> list[int]:
    """Clear x from the other rows with this one. List those that are newly down to one entry."""
    done.pivots.append((number, x))
    pivot_row, single = done.rows[number], []
    for y in pivot_row:
        holders[y].remove(number)
    rest = [(y, entry) for y, entry in pivot_row.items() if y != x]
    for other in holders.pop(x):
        row = done.rows[other]
        factor = ratio(-row.pop(x), pivot_row[x])
        done.added[other].append((number, factor))
        for y, entry in rest:
            if value := row.get(y, 0) + factor * entry:
                row[y] = value
                holders[y].add(other)
            else:
                del row[y]
                holders[y].remove(other)
        if len(row) == 1:
            single.append(other)
    return single
