"""A basis of a wide program, kept as sparse factors. It does what `Basis` does, with no inverse.

The tie rule compares points by (Σu, −u₀, −u₁, …), in lexicographic order. Each place in that list
is a *level*. To compare at level x takes row x of the inverse, which `InverseRows` works out from
the factors, in just those columns that the earlier levels left tied.
"""

from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from math import lcm
from typing import Any, NamedTuple

from flint import fmpq

from solver.lp.basis import Basis, Number, Vector
from solver.lp.factors import Factors, Rational, dense, inverse_columns, ratio
from solver.lp.interruptible import Heartbeat, no_heartbeat

TOTAL = -1
"""The level of Σu in the tie rule's order. Level x, for x ≥ 0, is that of uₓ."""

INVERSE_PER_TERM = 20
"""While an inverse has at most so many entries for each term of its factors, it pivots faster."""

EMPTY_ROWS_PER_COLUMN = 16
"""After so many rows have been worked out only to be 0, it pays to work out the columns."""

_REFACTORING = 5  # the time to find a term of the factors afresh, over that to update an entry
_ROWS_PER_HEARTBEAT = 256


class Improvement(NamedTuple):
    """How a basis could be bettered, in the tie rule's order.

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

    def improvement(self, heartbeat: Heartbeat = no_heartbeat) -> Improvement | None:
        """The first level that could be improved, or None, which proves the basis dual feasible.

        Loosening constraint j moves u by minus column j of the inverse. That is a loss if the
        column has a positive sum, or else a sum of 0 and a negative first entry.
        """
        width = len(self.tight)
        if any(price < 0 for price in self._losses.values()):
            return Improvement(TOTAL, [], list(range(width)))
        rows = InverseRows(self._factors, (j for j in range(width) if j not in self._losses))
        for x in range(width):
            row = rows.row(x)
            if any(entry > 0 for entry in row.values()):
                settled = [name for j, name in enumerate(self.tight) if j not in rows.columns]
                return Improvement(x, settled, list(filter(rows.may_move, range(x, width))))
            rows.drop(row)
            rows.settle(x)
            if x % _ROWS_PER_HEARTBEAT == 0:
                heartbeat()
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

    def inverted(self, heartbeat: Heartbeat = no_heartbeat) -> Basis:
        """The same basis, with its inverse written out."""
        width = len(self.tight)
        columns: list[dict[int, Rational]] = [{} for _ in range(width)]
        if self._mostly_dense:
            found = inverse_columns(dense(self._sides, range(width)), heartbeat)
            columns = [{x: entry for x, entry in enumerate(column) if entry} for column in found]
        else:
            for x in range(width):
                for j, entry in self._factors.weights({x: 1}).items():
                    columns[j][x] = entry
                heartbeat()
        whole, scales = zip(*map(_over_one_scale, columns), strict=True)
        return Basis(self.tight, list(whole), list(scales))

    @cached_property
    def _losses(self) -> dict[int, Rational]:
        """The sum of each column of the inverse, where it is not 0."""
        return self._factors.weights(dict.fromkeys(range(len(self.tight)), 1))

    @property
    def _mostly_dense(self) -> bool:
        block = self._factors.block
        return block is not None and 4 * block.order > len(self.tight)

    def _has_small_inverse(self) -> bool:
        room = INVERSE_PER_TERM * self._factors.size
        if self._factors.block:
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


class InverseRows:
    """The rows of the inverse, within a set of its columns that only shrinks.

    A line of the factors is *live* until it is known to be 0 in all these columns. Dead lines are
    never visited, so a pass over all the rows usually costs about as much as one solve.
    """

    def __init__(self, factors: Factors, columns: Iterable[int]) -> None:
        self._factors, self.columns = factors, set(columns)
        self._live_terms = [int(j in self.columns) for j in range(factors.order)]
        self._empty_rows = 0
        self._users: dict[int, list[int]] = {}
        for at, terms in enumerate(factors.lines[factors.order :], factors.order):
            live = [earlier for earlier, _ in terms if self._live_terms[earlier]]
            self._live_terms.append(len(live))
            for earlier in live:
                self._users.setdefault(earlier, []).append(at)

    def may_move(self, x: int) -> bool:
        """False if row x is known to be 0."""
        return self._live_terms[self._factors.line_of[x]] > 0

    def row(self, x: int) -> dict[int, Rational]:
        """The entries of row x that are not 0."""
        if not self.may_move(x):
            return {}
        for j in self._factors.rows_with[x]:
            side = self._factors.matrix[j]
            others = (y for y in reversed(list(side)) if y != x)  # the last are settled last
            if not any(map(self.may_move, others)):  # this constraint alone sets x
                return {j: ratio(1, side[x])} if j in self.columns else {}
        row = self._factors.weights({x: 1}, self._live_terms)
        self._empty_rows += not row
        if self._empty_rows > EMPTY_ROWS_PER_COLUMN * len(self.columns):
            self._settle_by_columns()
        return row

    def drop(self, columns: Collection[int]) -> None:
        """Take some columns out of the set."""
        self.columns.difference_update(columns)
        self._kill(list(columns))

    def settle(self, x: int) -> None:
        """Note that row x is 0 in the columns that remain."""
        self._kill([self._factors.line_of[x]])

    def _settle_by_columns(self) -> None:
        """Find the rows that are 0 because their terms cancel, which liveness cannot see."""
        everything = range(self._factors.order)
        still = set(everything)
        for j in self.columns:
            column = self._factors.solve([int(i == j) for i in everything])
            still = {x for x in still if not column[x]}
        self._kill([self._factors.line_of[x] for x in still])
        self._empty_rows = 0

    def _kill(self, dying: list[int]) -> None:
        """Mark these lines as dead, and with them each line whose terms are then all dead."""
        while dying:
            at = dying.pop()
            self._live_terms[at] = 0
            for user in self._users.pop(at, ()):
                if self._live_terms[user] == 1:
                    dying.append(user)
                elif self._live_terms[user]:
                    self._live_terms[user] -= 1


def _parts(number: Rational) -> tuple[int, int]:
    return int(number.numerator), int(number.denominator)


def _over_one_scale(column: dict[int, Rational]) -> tuple[Vector, int]:
    scale = lcm(*{int(entry.denominator) for entry in column.values()})
    return {x: int(entry * scale) for x, entry in column.items()}, scale
