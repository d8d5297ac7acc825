"""The inverse of a sparse matrix, kept as the recipe that solves a system with it.

The inverse of an odd cycle has no zeros, but its recipe has a few terms for each variable. A recipe
is a list of *lines*. The first hold the right side, and each later one is a linear form in earlier
ones. Read forward it solves the system, and read backward it solves the transposed system.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from heapq import heapify, heappop, heappush
from math import prod
from typing import Any

from flint import fmpq

from solver.lp.basis import Vector
from solver.lp.core import Core, dense
from solver.lp.determinant import determinant_in_pieces
from solver.lp.elimination import Rational, Singular, Terms, eliminate, ratio

QUICK_ORDER = 400
"""FLINT takes a fraction of a second over the determinant of a matrix of this order."""


class Factors:
    """The recipe for a square matrix. Raises `Singular` if there is none.

    Attributes:
        lines: The terms of each line.
        line_of: The line that holds each variable.
        core: The dense block, if elimination left one. One line, the hub, lists its right side,
            and the lines just after the hub hold its solution.
        determinant: The size of the determinant.
    """

    def __init__(self, matrix: Sequence[Vector]) -> None:
        pivots, rows, added = eliminate(matrix)
        self.matrix = matrix
        self.order = order = len(matrix)
        self.lines: list[Terms] = [[]] * order
        self.line_of = [-1] * order
        self.core: Core | None = None
        self._hub = -1
        left = sorted(set(range(order)).difference(number for number, _ in pivots))
        sides = list(range(order))
        for number in [*(number for number, _ in pivots), *left]:
            if added[number]:
                terms = [(sides[earlier], factor) for earlier, factor in added[number]]
                sides[number] = self._add([(number, 1), *terms])
        determinant = fmpq(1) * prod(rows[number][x] for number, x in pivots)
        if left:
            variables = sorted(set(range(order)).difference(x for _, x in pivots))
            block = [rows[number] for number in left]
            self.core = Core(whole := dense(block, variables))
            is_quick = len(block) <= QUICK_ORDER
            determinant *= whole.det() if is_quick else determinant_in_pieces(block, variables)
            self._hub = self._add([(sides[number], 1) for number in left])
            for x in variables:
                self.line_of[x] = self._add([(self._hub, 1)])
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
    def holders(self) -> list[list[int]]:
        """The rows of the matrix that hold each variable."""
        holders: list[list[int]] = [[] for _ in self.matrix]
        for j, row in enumerate(self.matrix):
            for x in row:
                holders[x].append(j)
        return holders

    def solve(self, side: Sequence[Any]) -> list[Any]:
        """The point that the matrix takes to this right side."""
        values, zero = list(side), side[0] * 0
        if self.core:
            _work_out(self.lines[self.order : self._hub], values, zero)
            values += [zero, *self.core.solve([values[at] for at, _ in self.lines[self._hub]])]
        _work_out(self.lines[len(values) :], values, zero)
        return [values[at] for at in self.line_of]

    def weights(self, form: Vector, live: Sequence[int] | None = None) -> dict[int, Rational]:
        """The weights, other than 0, that write a form as a sum of the rows.

        It visits only the lines that the form depends on, and of those only the `live` ones.
        """
        owed: dict[int, Rational] = {self.line_of[x]: entry for x, entry in form.items()}
        queue, found = [-at for at in owed], {}
        heapify(queue)
        while queue:
            at = -heappop(queue)
            terms, weight = self.lines[at], owed[at]
            if at == self._hub:
                terms, weight = self._through_core(owed), 1
            elif weight and at < self.order:
                found[at] = weight
            for earlier, factor in terms if weight else ():
                if earlier in owed:
                    owed[earlier] += weight * factor
                elif live is None or live[earlier]:
                    owed[earlier] = weight * factor
                    heappush(queue, -earlier)
        return found

    def _through_core(self, owed: Mapping[int, Rational]) -> Terms:
        assert self.core is not None
        form = [owed.get(self._hub + 1 + at, 0) for at in range(self.core.order)]
        weights = self.core.solve(form, transposed=True)
        return [(at, w) for (at, _), w in zip(self.lines[self._hub], weights, strict=True) if w]


def _work_out(lines: Sequence[Terms], values: list[Any], zero: Any) -> None:
    for terms in lines:
        value = zero
        for at, factor in terms:
            value = value + values[at] * factor
        values.append(value)
