"""The dense block that sparse elimination leaves over, solved by FLINT's p-adic lifting."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from flint import fmpq, fmpq_mat, fmpz_mat

from solver.lp.elimination import Rational
from solver.lp.waiting import Pulse, no_pulse

_ROWS_PER_SOLVE = 16  # an inverse costs about one solve for so many of its rows
_ENTRIES_AT_ONCE = 20_000  # of an inverse, so that no call into FLINT is long


class Core:
    """A square matrix of rationals. It is inverted only once it has been solved with often."""

    def __init__(self, matrix: fmpq_mat | list[list[fmpq]]) -> None:
        self._matrix = fmpq_mat(matrix)
        self.order, self._solves = self._matrix.nrows(), 0

    def __reduce__(self) -> tuple[Any, ...]:
        return Core, (self._matrix.tolist(),)  # FLINT's matrices cannot be pickled

    def solve(self, values: Sequence[Any], transposed: bool = False) -> list[Any]:
        """The vector that the matrix takes to these values, which may be algebraic numbers."""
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
        return fmpq_mat(inverse_columns(self._matrix, no_pulse)).transpose().numer_denom()


def dense(rows: Sequence[Mapping[int, Rational]], variables: Sequence[int]) -> fmpq_mat:
    """Sparse rows as a matrix, with a column for each of these variables."""
    matrix, place = fmpq_mat(len(rows), len(variables)), {x: j for j, x in enumerate(variables)}
    for i, row in enumerate(rows):
        for x, entry in row.items():
            matrix[i, place[x]] = entry
    return matrix


def inverse_columns(matrix: fmpq_mat, pulse: Pulse) -> list[list[fmpq]]:
    """The columns of a matrix's inverse, found a few at a time."""
    order, columns = matrix.nrows(), []
    at_once = max(1, _ENTRIES_AT_ONCE // order)
    for first in range(0, order, at_once):
        units = fmpq_mat(order, min(at_once, order - first))
        for j in range(units.ncols()):
            units[first + j, j] = 1
        columns += matrix.solve(units).transpose().tolist()
        pulse()
    return columns
