"""A basis of a wide program. It does what `Basis` does, without the inverse written out."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from math import lcm
from typing import Any, NamedTuple

from flint import fmpq

from solver.lp.basis import Basis, Number, Vector
from solver.lp.core import dense, inverse_columns
from solver.lp.elimination import Rational
from solver.lp.factors import Factors
from solver.lp.inverse_rows import InverseRows
from solver.lp.waiting import Pulse, no_pulse

TOTAL = -1
"""The level of Σu in the tie rule's order. Level x, for x ≥ 0, is that of uₓ."""

INVERSE_PER_TERM = 20
"""While an inverse has at most so many entries for each term of its factors, it pivots faster."""

_REFACTORING = 5  # the time to find a term of the factors afresh, over that to update an entry
_ROWS_PER_PULSE = 256


class Flaw(NamedTuple):
    """Where a basis fails the tie rule.

    Attributes:
        level: The first level that loosening one of its constraints would improve.
        settled: The constraints that cannot be loosened without loss at an earlier level.
        movable: The variables that might still change while those stay tight.
    """

    level: int
    settled: list[int]
    movable: list[int]


class FactoredBasis:
    """Tight constraints, named as in `Basis`, with their left sides and the factors of those."""

    def __init__(self, tight: list[int], sides: list[Vector], stays_factored: bool = False) -> None:
        self.tight, self._sides, self._stays_factored = tight, sides, stays_factored
        self._factors = Factors(sides)
        self.denominator = self._factors.determinant

    @property
    def size(self) -> int:
        """What a pivot works through, counted as entries of an inverse."""
        return self._factors.size * (_REFACTORING if self._stays_factored else 1)

    def vertex(self, quotas: Sequence[Number]) -> list[Number]:
        """The point at which these constraints are tight, times `denominator`."""
        zero = quotas[0] * 0
        side = [quotas[row] * self.denominator if row >= 0 else zero for row in self.tight]
        point: list[Any] = self._factors.solve(side)
        return list(map(int, point)) if isinstance(zero, int) else point  # type: ignore[arg-type]

    def prices(self, objective: Vector) -> dict[int, Fraction]:
        """The weights that write `objective` as a sum of the tight constraints."""
        found = self._factors.weights(objective)
        return {row: Fraction(*_parts(found.get(j, 0))) for j, row in enumerate(self.tight)}

    def flaw(self, pulse: Pulse = no_pulse) -> Flaw | None:
        """None if loosening any constraint loses, in the tie rule's order. That is the dual proof.

        Loosening constraint j moves u by minus column j of the inverse. So the column must have a
        positive sum, or else a sum of 0 and a negative first entry.
        """
        width = len(self.tight)
        if any(price < 0 for price in self._losses.values()):
            return Flaw(TOTAL, [], list(range(width)))
        rows = InverseRows(self._factors, (j for j in range(width) if j not in self._losses))
        for x in range(width):
            row = rows.row(x)
            if any(entry > 0 for entry in row.values()):
                settled = [name for j, name in enumerate(self.tight) if j not in rows.columns]
                return Flaw(x, settled, list(filter(rows.may_move, range(x, width))))
            rows.drop(row)
            rows.settle(x)
            if x % _ROWS_PER_PULSE == 0:
                pulse()
        return None

    def pivot(self, row: int, coefficients: Vector) -> "AnyBasis | None":
        """Make a violated constraint tight, just as `Basis.pivot` does."""
        if not self._stays_factored and self._has_small_inverse():
            return self.inverted().pivot(row, coefficients)
        slopes = {j: slope for j, slope in self._factors.weights(coefficients).items() if slope > 0}
        if not slopes:
            return None
        leaving, tight, sides = self._cheapest(slopes), self.tight.copy(), self._sides.copy()
        tight[leaving], sides[leaving] = row, coefficients
        return FactoredBasis(tight, sides, stays_factored=True)

    def inverted(self, pulse: Pulse = no_pulse) -> Basis:
        """The same basis, with its inverse written out."""
        width = len(self.tight)
        columns: list[dict[int, Rational]] = [{} for _ in range(width)]
        if self._mostly_dense:
            found = inverse_columns(dense(self._sides, range(width)), pulse)
            columns = [{x: entry for x, entry in enumerate(column) if entry} for column in found]
        else:
            for x in range(width):
                for j, entry in self._factors.weights({x: 1}).items():
                    columns[j][x] = entry
                pulse()
        whole, scales = zip(*map(_over_one_scale, columns), strict=True)
        return Basis(self.tight, list(whole), list(scales))

    @cached_property
    def _losses(self) -> dict[int, Rational]:
        """The sum of each column of the inverse, where it is not 0."""
        return self._factors.weights(dict.fromkeys(range(len(self.tight)), 1))

    @property
    def _mostly_dense(self) -> bool:
        core = self._factors.core
        return core is not None and 4 * core.order > len(self.tight)

    def _has_small_inverse(self) -> bool:
        room = INVERSE_PER_TERM * self._factors.size
        if self._factors.core:
            return len(self.tight) ** 2 <= room
        for x in range(len(self.tight)):
            room -= len(self._factors.weights({x: 1}))
            if room < 0:
                return False
        return True

    def _cheapest(self, slopes: dict[int, Rational]) -> int:
        """The constraint to loosen: least loss of Σu, then least rise of u₀, of u₁, and so on."""
        costs = {j: fmpq(self._losses.get(j, 0)) / slope for j, slope in slopes.items()}
        least = min(costs.values())
        rows = InverseRows(self._factors, (j for j, cost in costs.items() if cost == least))
        for x in range(len(self.tight)):
            if len(rows.columns) == 1:
                break
            rises = {j: -fmpq(entry) / slopes[j] for j, entry in rows.row(x).items()}
            if len(rises) < len(rows.columns) and all(rise > 0 for rise in rises.values()):
                rows.drop(rises)
                rows.settle(x)
            else:
                least = min(rises.values())
                rows.drop([j for j in rows.columns if rises.get(j) != least])
        [leaving] = rows.columns
        return leaving


AnyBasis = Basis | FactoredBasis


def _parts(number: Rational) -> tuple[int, int]:
    return int(number.numerator), int(number.denominator)


def _over_one_scale(column: dict[int, Rational]) -> tuple[Vector, int]:
    scale = lcm(*{int(entry.denominator) for entry in column.values()})
    return {x: int(entry * scale) for x, entry in column.items()}, scale
