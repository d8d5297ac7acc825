"""The packing program in whole numbers, solved exactly for quotas of any size.

The linear optimum, rounded down, bounds the answer, and rounding its vertex gives a feasible
point. Usually the two meet. Otherwise Gomory cuts lower the bound: they depend only on the quotas
modulo a determinant, so huge quotas cost no more than small ones. What the cuts leave is settled
by branching. The search ends only when the best point is proved optimal, or at the work limit.
"""

from collections.abc import Sequence
from itertools import count
from math import floor
from typing import NamedTuple

from solver.lp.basis import Vector, constraint, room_left
from solver.lp.factored_basis import AnyBasis
from solver.lp.simplex import Program, optimise
from zeroerror_support.errors import ZeroErrorError

WORK_LIMIT = 20_000
"""The default for the most pivots of one integer program. Users rely on it, so it may only rise."""

CUTS_PER_INPUT = 4


class _Node(NamedTuple):
    """The program with some cuts and branches added, and a dual feasible basis of it."""

    rows: list[Vector]
    quotas: list[int]
    basis: AnyBasis
    cuts_left: int

    def narrowed(self, row: Vector, quota: int) -> "_Node":
        return _Node([*self.rows, row], [*self.quotas, quota], self.basis, self.cuts_left - 1)


class IntegerProgram:
    """A packing program in whole numbers, for one list of quotas after another.

    Which of the best points the cuts find depends on the basis that they start from, and a
    degenerate vertex has several. The rule is to take the one that exact pivots reach, going
    through all the quotas so far. On a wide program those pivots are put off until a cut is needed.
    """

    def __init__(self, program: Program) -> None:
        self._program = program
        self._reached: AnyBasis | None = None
        self._put_off: list[list[int]] = []

    def solve(self, quotas: list[int], work_limit: int | None) -> list[int]:
        """A whole point u with the greatest sum."""
        program = self._program
        basis, point = program.solve(quotas)
        if program.is_wide and _is_degenerate(program.rows, quotas, point, basis.denominator):
            self._put_off.append(quotas)
        else:
            self._reached, self._put_off = basis, []
        rounded = _rounded(program.rows, quotas, point, basis.denominator)
        if sum(rounded) == sum(point) // basis.denominator:
            return rounded
        for earlier in self._put_off:
            basis = self._reached = program.by_pivots(earlier, self._reached)[0]
        self._put_off = []
        most_pivots = WORK_LIMIT if work_limit is None else work_limit
        return _cut_and_branch(program, quotas, basis, rounded, most_pivots)


def _is_degenerate(
    rows: Sequence[Vector], quotas: list[int], point: list[int], denominator: int
) -> bool:
    return room_left(rows, quotas, point, denominator).count(0) > len(point)


def _cut_and_branch(
    program: Program, quotas: list[int], basis: AnyBasis, best: list[int], most_pivots: int
) -> list[int]:
    """Improve on a whole point until it is proved best, from the optimal basis in rationals."""
    pivots = count(1)

    def count_pivot(_: AnyBasis) -> None:
        if next(pivots) > most_pivots:
            raise ZeroErrorError(
                f"an integer program passed the work limit of {most_pivots:,} pivots, so the "
                "optimal count is not proved; a higher work limit may settle it"
            )

    nodes = [_Node(program.rows, quotas, basis, CUTS_PER_INPUT * len(best))]
    while nodes:
        node = nodes.pop()
        solved = optimise(node.rows, node.quotas, node.basis, count_pivot, program.heartbeat)
        if solved is None:
            continue
        basis, point = solved
        bound = sum(point) // basis.denominator
        if bound > sum(best):
            best = max(best, _rounded(program.rows, quotas, point, basis.denominator), key=sum)
        if bound <= sum(best):
            continue
        node = node._replace(basis=basis)
        fractions = [value % basis.denominator for value in point]
        if node.cuts_left > 0:
            first = next(x for x, fraction in enumerate(fractions) if fraction)
            source = program.total if sum(fractions) % basis.denominator else {first: -1}
            nodes.append(node.narrowed(*_gomory_cut(node, source)))
        else:
            x = fractions.index(max(fractions))
            below = point[x] // basis.denominator
            nodes += [node.narrowed({x: 1}, below), node.narrowed({x: -1}, -below - 1)]
    return best


def _rounded(
    rows: Sequence[Vector], quotas: list[int], point: list[int], denominator: int
) -> list[int]:
    """Round a feasible point down, then use up the room left, largest fraction first."""
    whole = [value // denominator for value in point]
    room = [quota - sum(whole[x] for x in row) for row, quota in zip(rows, quotas, strict=True)]
    groups_of: list[list[int]] = [[] for _ in point]
    for number, row in enumerate(rows):
        for x in row:
            groups_of[x].append(number)
    for x in sorted(range(len(point)), key=lambda x: -(point[x] % denominator)):
        groups = groups_of[x]
        if min(room[number] for number in groups) > 0:
            whole[x] += 1
            for number in groups:
                room[number] -= 1
    return whole


def _gomory_cut(node: _Node, source: Vector) -> tuple[Vector, int]:
    """Sum the tight constraints with the fractional parts of their prices, and round down.

    The left side is `source` minus whole multiples of constraints, so it is whole at whole points.
    """
    cut = dict(source)
    prices = node.basis.prices(source)
    for row, price in prices.items():
        for x, entry in constraint(node.rows, row).items():
            cut[x] = cut.get(x, 0) - floor(price) * entry
    quota = floor(sum(price % 1 * node.quotas[row] for row, price in prices.items() if row >= 0))
    return {x: entry for x, entry in cut.items() if entry}, quota
