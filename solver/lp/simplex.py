"""The packing program of one state, solved exactly by the lexicographic dual simplex method.

    max Σ u   subject to   Σ_{x in group} uₓ ≤ quota for every group,   u ≥ 0

Among the optimal points it returns the least in lexicographic order. That point is unique, so it
does not depend on the basis that the search started from, and two machines build one code. The
same rule prevents cycling. Only the quotas change from step to step, so a basis stays dual
feasible, and is usually still optimal. Quotas are only added, scaled by integers and compared,
so they may be integers of any size, or algebraic numbers.

A wide program would take too many pivots, and `wide.py` finds its basis another way.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from channel_model.channel import Channel
from solver.lp.basis import Basis, Number, Vector, constraint, room_left
from solver.lp.factored import AnyBasis
from solver.lp.start import near_optimum, origin
from solver.lp.waiting import Pulse, no_pulse

if TYPE_CHECKING:
    from solver.lp.proposer import Proposer

WIDEST_UNAIDED, WIDEST_UNAIDED_SPARSE = 48, 128
"""The most inputs that exact pivots take on alone: in general, and where groups hardly overlap."""

OnPivot = Callable[[AnyBasis], None]


def optimise(
    rows: Sequence[Vector],
    quotas: Sequence[Number],
    basis: AnyBasis,
    on_pivot: OnPivot | None = None,
    pulse: Pulse = no_pulse,
) -> tuple[AnyBasis, list[Number]] | None:
    """From a dual feasible basis, find the optimal one and its vertex, or None if infeasible."""
    zero = quotas[0] * 0
    while True:
        point = basis.vertex(quotas)
        worst, violated = zero, None
        for x, value in enumerate(point):
            if zero > value and value * -1 > worst:
                worst, violated = value * -1, ~x
        for number, row in enumerate(rows):
            excess = quotas[number] * -basis.denominator
            for x, entry in row.items():
                excess += point[x] if entry == 1 else point[x] * entry
            if excess > worst:
                worst, violated = excess, number
        if violated is None:
            return basis, point
        if on_pivot:
            on_pivot(basis)
        pulse()
        pivoted = basis.pivot(violated, constraint(rows, violated))
        if pivoted is None:
            return None
        basis = pivoted


class Program:
    """The packing program of all states that have the same groups. They share its bases."""

    def __init__(
        self, groups: Sequence[Sequence[int]], width: int, pulse: Pulse = no_pulse
    ) -> None:
        self.total: Vector = dict.fromkeys(range(width), 1)
        self.rows: list[Vector] = [dict.fromkeys(group, 1) for group in groups]
        self._is_tangled = sum(len(row) - 1 for row in self.rows) >= width > WIDEST_UNAIDED
        self.is_wide = self._is_tangled or width > WIDEST_UNAIDED_SPARSE
        self.pulse = pulse if self.is_wide else no_pulse
        self._known: dict[frozenset[int], AnyBasis] = {}
        self._latest: AnyBasis | None = None

    def solve(
        self,
        quotas: Sequence[Number],
        basis: AnyBasis | None = None,
        on_pivot: OnPivot | None = None,
    ) -> tuple[AnyBasis, list[Number]]:
        """The optimal basis and its vertex, for positive quotas."""
        basis = basis or self._latest
        if self.is_wide and isinstance(quotas[0], int):
            found, point = self._by_proposals(quotas, basis, on_pivot)
        else:
            found, point = self.by_pivots(quotas, basis, on_pivot)
        if found is not basis:
            self._latest = self._known.setdefault(frozenset(found.tight), found)
            if self._latest.denominator != found.denominator:  # it is kept in the other form
                point = self._latest.vertex(quotas)
            found = self._latest
        return found, point

    def by_pivots(
        self, quotas: Sequence[Number], basis: AnyBasis | None, on_pivot: OnPivot | None = None
    ) -> tuple[AnyBasis, list[Number]]:
        """Solve by exact pivots alone, from a dual feasible basis or from none."""
        if basis is None:
            return self._from_any(quotas, self._first_basis(quotas), on_pivot)
        result = optimise(self.rows, quotas, basis, on_pivot, self.pulse)
        assert result is not None, "u = 0 is always feasible"
        return result

    def _by_proposals(
        self, quotas: Sequence[Any], basis: AnyBasis | None, on_pivot: OnPivot | None
    ) -> tuple[AnyBasis, list[Any]]:
        from solver.lp.wide import search

        if basis is not None:
            point = basis.vertex(quotas)
            if min(room_left(self.rows, quotas, point, basis.denominator)) >= 0:
                return basis, point
        proposed, proved = search(self._proposer, self.rows, len(self.total), quotas, self.pulse)
        if proposed is None:
            return self.by_pivots(quotas, basis, on_pivot)
        if proved is not None:
            return proposed, proved
        if proposed.flaw(self.pulse) is None:
            return self.by_pivots(quotas, proposed, on_pivot)
        return self._from_any(quotas, proposed.inverted(self.pulse), on_pivot)

    def _from_any(
        self, quotas: Sequence[Number], basis: Basis, on_pivot: OnPivot | None
    ) -> tuple[AnyBasis, list[Number]]:
        """Solve by exact pivots, from a basis that need not be dual feasible."""
        ceiling = total(quotas) * (len(self.total) + 1)
        return self.by_pivots([*quotas, ceiling], basis.under_ceiling(len(self.rows)), on_pivot)

    def _first_basis(self, quotas: Sequence[Any]) -> Basis:
        if self._is_tangled and isinstance(quotas[0], int):
            return near_optimum(self.rows, len(self.total), quotas, self.pulse)
        return origin(len(self.total))

    @cached_property
    def _proposer(self) -> "Proposer":
        from solver.lp.proposer import Proposer

        return Proposer(self.rows, len(self.total), self.pulse)


def programs(channel: Channel, pulse: Pulse = no_pulse) -> list[tuple[Program, list[int]]]:
    """For each state, its program and the next state of each outcome. Wide programs pulse."""
    shared: dict[tuple[tuple[int, ...], ...], Program] = {}
    found = []
    for view in map(channel.view, range(len(channel.states))):
        groups = tuple(outcome.group for outcome in view.outcomes)
        if groups not in shared:
            shared[groups] = Program(groups, len(view.inputs), pulse)
        found.append((shared[groups], [outcome.next for outcome in view.outcomes]))
    return found


def total(values: Sequence[Number]) -> Number:
    """The sum of a list that is not empty."""
    result = values[0]
    for value in values[1:]:
        result += value
    return result
