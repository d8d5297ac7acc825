"""Solving a sparse square system exactly, without writing its inverse out.

Gaussian elimination in rationals goes on while the matrix stays sparse, and FLINT solves the dense
block that is left. The steps are recorded as a straight-line program, which is a list of *lines*.
The first lines hold the right side, and each later one is a linear form in earlier lines. Run
forward, the program solves the system. Run backward, it solves the transposed system.

The inverse of an odd cycle has no zeros, but its program has a few terms for each variable.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from heapq import heapify, heappop, heappush
from math import prod
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mat, fmpz_mat

from solver.lp.basis import Vector
from solver.lp.interruptible import Heartbeat, no_heartbeat

Rational = Any
"""An `int` wherever it can be, since that is faster, and otherwise an `fmpq`."""

Terms = list[tuple[int, Rational]]
"""A linear form, as pairs of an index and its factor."""

ALWAYS_SPARSE = 16
"""A step that changes at most so many entries is never left to the dense solver."""

_DENSE_ENTRIES_PER_SPARSE = 400  # how much cheaper an entry is in FLINT than it is here
_ROWS_PER_SOLVE = 16  # an inverse costs about one solve for so many of its rows
_ENTRIES_AT_ONCE = 20_000  # of an inverse, so that no call into FLINT is long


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
    """Eliminate variables, in an order that keeps the rows sparse, until FLINT would be faster.

    A row with one entry is the best pivot, since it fills nothing in. Failing that, take the
    variable that the fewest rows hold, in the shortest of those rows.
    """
    rows: list[dict[int, Rational]] = [dict(row) for row in matrix]
    done = Elimination([], rows, [[] for _ in rows])
    rows_with: dict[int, set[int]] = {x: set() for x in range(len(rows))}
    for number, row in enumerate(rows):
        for x in row:
            rows_with[x].add(number)
    single = [number for number, row in enumerate(rows) if len(row) == 1]
    rarest = [(len(held), x) for x, held in rows_with.items()]
    heapify(rarest)
    while rows_with:
        if single:
            number = single.pop()
            if not rows[number]:
                raise Singular
            [x] = rows[number]
        else:
            count, x = heappop(rarest)
            if x not in rows_with or count != len(rows_with[x]):
                continue  # the variable has been queued again since
            if not count:
                raise Singular
            number = min(rows_with[x], key=lambda number: len(rows[number]))
            cost = (count - 1) * (len(rows[number]) - 1)
            if cost > max(ALWAYS_SPARSE, len(rows_with) ** 2 // _DENSE_ENTRIES_PER_SPARSE):
                break
        single += _clear(done, rows_with, number, x)
        for y in rows[number]:
            if y != x:
                heappush(rarest, (len(rows_with[y]), y))
    return done


def _clear(done: Elimination, rows_with: dict[int, set[int]], number: int, x: int) -> list[int]:
    """Use row `number` to clear x from the other rows. Returns those left with one entry."""
    done.pivots.append((number, x))
    pivot_row, single = done.rows[number], []
    for y in pivot_row:
        rows_with[y].remove(number)
    rest = [(y, entry) for y, entry in pivot_row.items() if y != x]
    for other in rows_with.pop(x):
        row = done.rows[other]
        factor = ratio(-row.pop(x), pivot_row[x])
        done.added[other].append((number, factor))
        for y, entry in rest:
            if value := row.get(y, 0) + factor * entry:
                row[y] = value
                rows_with[y].add(other)
            else:
                del row[y]
                rows_with[y].remove(other)
        if len(row) == 1:
            single.append(other)
    return single


class DenseBlock:
    """A square matrix of rationals. It is inverted only once it has been solved with often."""

    def __init__(self, matrix: fmpq_mat | list[list[fmpq]]) -> None:
        self._matrix = fmpq_mat(matrix)
        self.order, self._solves = self._matrix.nrows(), 0

    def __reduce__(self) -> tuple[Any, ...]:
        return DenseBlock, (self._matrix.tolist(),)  # FLINT's matrices cannot be pickled

    def solve(self, values: Sequence[Any], transposed: bool = False) -> list[Any]:
        """Solve matrix·x = values. The values may be algebraic numbers."""
        if isinstance(values[0], int | fmpq):
            return self._solve_rational(fmpq_mat(self.order, 1, values), transposed)
        inverse, scale = self._inverse
        return [
            sum(map(type(values[0]).__mul__, values, row), values[0] * 0) * fmpq(1, scale)
            for row in (inverse.transpose() if transposed else inverse).tolist()
        ]

    def _solve_rational(self, values: fmpq_mat, transposed: bool) -> list[Any]:
        self._solves += 1
        if self._solves * _ROWS_PER_SOLVE < self.order:
            matrix = self._matrix.transpose() if transposed else self._matrix
            return list(matrix.solve(values).entries())
        inverse, scale = self._inverse
        whole, denominator = values.numer_denom()
        product = whole.transpose() * inverse if transposed else inverse * whole
        return [fmpq(entry, denominator * scale) for entry in product.entries()]

    @cached_property
    def _inverse(self) -> tuple[fmpz_mat, Any]:
        return fmpq_mat(inverse_columns(self._matrix, no_heartbeat)).transpose().numer_denom()


def dense(rows: Sequence[Mapping[int, Rational]], variables: Sequence[int]) -> fmpq_mat:
    """Sparse rows as a matrix, with a column for each of these variables."""
    matrix, place = fmpq_mat(len(rows), len(variables)), {x: j for j, x in enumerate(variables)}
    for i, row in enumerate(rows):
        for x, entry in row.items():
            matrix[i, place[x]] = entry
    return matrix


def inverse_columns(matrix: fmpq_mat, heartbeat: Heartbeat) -> list[list[fmpq]]:
    """The columns of a matrix's inverse, a few at a time so that Ctrl-C is heard in between."""
    order, columns = matrix.nrows(), []
    at_once = max(1, _ENTRIES_AT_ONCE // order)
    for first in range(0, order, at_once):
        units = fmpq_mat(order, min(at_once, order - first))
        for j in range(units.ncols()):
            units[first + j, j] = 1
        columns += matrix.solve(units).transpose().tolist()
        heartbeat()
    return columns


class Factors:
    """The straight-line program of a square matrix. Raises `Singular` if it has no inverse.

    Attributes:
        lines: The terms of each line.
        line_of: The line that holds each variable.
        block: The dense block, if elimination left one. One line lists its right side, and the
            lines just after that one hold its solution.
        determinant: The absolute value of the determinant.
        size: The number of terms in all the lines, and of entries in the dense block.
    """

    def __init__(self, matrix: Sequence[Vector]) -> None:
        pivots, rows, added = eliminate(matrix)
        self.matrix = matrix
        self.order = order = len(matrix)
        self.lines: list[Terms] = [[]] * order
        self.line_of = [-1] * order
        self.block: DenseBlock | None = None
        self._block_line = -1
        left = sorted(set(range(order)).difference(number for number, _ in pivots))
        sides = list(range(order))
        for number in [*(number for number, _ in pivots), *left]:
            if added[number]:
                terms = [(sides[earlier], factor) for earlier, factor in added[number]]
                sides[number] = self._add([(number, 1), *terms])
        determinant = fmpq(1) * prod(rows[number][x] for number, x in pivots)
        if left:
            variables = sorted(set(range(order)).difference(x for _, x in pivots))
            block = dense([rows[number] for number in left], variables)
            self.block = DenseBlock(block)
            determinant *= block.det()
            self._block_line = self._add([(sides[number], 1) for number in left])
            for x in variables:
                self.line_of[x] = self._add([(self._block_line, 1)])
        if not determinant:
            raise Singular
        self.determinant = abs(int(determinant.p))
        for number, x in reversed(pivots):
            pivot = rows[number].pop(x)
            terms = [(self.line_of[y], ratio(-entry, pivot)) for y, entry in rows[number].items()]
            self.line_of[x] = self._add([(sides[number], ratio(1, pivot)), *terms])
        self.size = sum(map(len, self.lines)) + len(left) ** 2

    def _add(self, terms: Terms) -> int:
        self.lines.append(terms)
        return len(self.lines) - 1

    @cached_property
    def rows_with(self) -> list[list[int]]:
        """The rows of the matrix that hold each variable."""
        rows_with: list[list[int]] = [[] for _ in self.matrix]
        for j, row in enumerate(self.matrix):
            for x in row:
                rows_with[x].append(j)
        return rows_with

    def solve(self, side: Sequence[Any]) -> list[Any]:
        """Solve matrix·x = side, by running the lines forward."""
        values, zero = list(side), side[0] * 0
        if self.block:
            _run_forward(self.lines[self.order : self._block_line], values, zero)
            block_side = [values[at] for at, _ in self.lines[self._block_line]]
            values += [zero, *self.block.solve(block_side)]
        _run_forward(self.lines[len(values) :], values, zero)
        return [values[at] for at in self.line_of]

    def weights(self, form: Vector, live: Sequence[int] | None = None) -> dict[int, Rational]:
        """Write a linear form as a weighted sum of the rows, by running the lines backward.

        Returns the weights that are not 0. Only the lines that the form depends on are visited,
        and a line is skipped if its entry in `live` is 0.
        """
        owed: dict[int, Rational] = {self.line_of[x]: entry for x, entry in form.items()}
        queue, found = [-at for at in owed], {}
        heapify(queue)
        while queue:
            at = -heappop(queue)
            terms, weight = self.lines[at], owed[at]
            if at == self._block_line:
                terms, weight = self._through_block(owed), 1
            elif weight and at < self.order:
                found[at] = weight
            for earlier, factor in terms if weight else ():
                if earlier in owed:
                    owed[earlier] += weight * factor
                elif live is None or live[earlier]:
                    owed[earlier] = weight * factor
                    heappush(queue, -earlier)
        return found

    def _through_block(self, owed: Mapping[int, Rational]) -> Terms:
        assert self.block is not None
        form = [owed.get(self._block_line + 1 + at, 0) for at in range(self.block.order)]
        weights = self.block.solve(form, transposed=True)
        block_side = self.lines[self._block_line]
        return [(at, w) for (at, _), w in zip(block_side, weights, strict=True) if w]


def _run_forward(lines: Sequence[Terms], values: list[Any], zero: Any) -> None:
    for terms in lines:
        value = zero
        for at, factor in terms:
            value = value + values[at] * factor
        values.append(value)
