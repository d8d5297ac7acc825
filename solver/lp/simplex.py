"""The packing program of one state, solved exactly by the lexicographic dual simplex method.

    max Σ u   subject to   Σ_{x in group} uₓ ≤ quota for every group,   u ≥ 0

Among the optimal points it returns the least in lexicographic order. That point is unique, so it
does not depend on the basis that the search started from, and two machines build one code. The
same rule prevents cycling. Only the quotas change from step to step, so a basis stays dual
feasible, and is usually still optimal. Quotas are only added, scaled by integers and compared,
so they may be integers of any size, or algebraic numbers.

A wide program would take too many pivots, and `proposals.py` finds its basis another way.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from channel_model.channel import Channel
from solver.lp.basis import Basis, Number, Vector, constraint, origin, room_left
from solver.lp.factored_basis import AnyBasis
from solver.lp.interruptible import Heartbeat, no_heartbeat

if TYPE_CHECKING:
    from solver.lp.proposals import Proposer

WIDEST_UNAIDED, WIDEST_UNAIDED_SPARSE = 48, 128
"""The most inputs that exact pivots take on alone: in general, and where groups hardly overlap."""

OnPivot = Callable[[AnyBasis], None]


def optimise(
    rows: Sequence[Vector],
    quotas: Sequence[Number],
    basis: AnyBasis,
    on_pivot: OnPivot | None = None,
    heartbeat: Heartbeat = no_heartbeat,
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
        heartbeat()
        pivoted = basis.pivot(violated, constraint(rows, violated))
        if pivoted is None:
            return None
        basis = pivoted


class Program:
    """The packing program of all states that have the same groups. They share its bases."""

    def __init__(
        self, groups: Sequence[Sequence[int]], width: int, heartbeat: Heartbeat = no_heartbeat
    ) -> None:
        self.total: Vector = dict.fromkeys(range(width), 1)
        self.rows: list[Vector] = [dict.fromkeys(group, 1) for group in groups]
        groups_overlap = sum(len(row) - 1 for row in self.rows) >= width
        self._needs_many_pivots = groups_overlap and width > WIDEST_UNAIDED
        self.is_wide = self._needs_many_pivots or width > WIDEST_UNAIDED_SPARSE
        self.heartbeat = heartbeat if self.is_wide else no_heartbeat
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
            return self._from_any(quotas, self._initial_basis(quotas), on_pivot)
        result = optimise(self.rows, quotas, basis, on_pivot, self.heartbeat)
        assert result is not None, "u = 0 is always feasible"
        return result

    def _by_proposals(
        self, quotas: Sequence[Any], basis: AnyBasis | None, on_pivot: OnPivot | None
    ) -> tuple[AnyBasis, list[Any]]:
        """Try the last basis, then HiGHS's proposals, and then exact pivots from its last one."""
        if basis is not None:
            point = basis.vertex(quotas)
            if min(room_left(self.rows, quotas, point, basis.denominator)) >= 0:
                return basis, point
        proposed, proved = self._proposer.search(quotas)
        if proposed is None:
            return self.by_pivots(quotas, basis, on_pivot)
        if proved is not None:
            return proposed, proved
        if proposed.improvement(self.heartbeat) is None:
            return self.by_pivots(quotas, proposed, on_pivot)
        return self._from_any(quotas, proposed.inverted(self.heartbeat), on_pivot)

    def _from_any(
        self, quotas: Sequence[Number], basis: Basis, on_pivot: OnPivot | None
    ) -> tuple[AnyBasis, list[Number]]:
        """Solve by exact pivots, from a basis that need not be dual feasible."""
        ceiling = total(quotas) * (len(self.total) + 1)
        return self.by_pivots([*quotas, ceiling], basis.under_ceiling(len(self.rows)), on_pivot)

    def _initial_basis(self, quotas: Sequence[Any]) -> Basis:
        if self._needs_many_pivots and isinstance(quotas[0], int):
            from solver.lp.initial_basis import near_optimum

            return near_optimum(self.rows, len(self.total), quotas, self.heartbeat)
        return origin(len(self.total))

    @cached_property
    def _proposer(self) -> "Proposer":
        from solver.lp.proposals import Proposer

        return Proposer(self.rows, len(self.total), self.heartbeat)


def programs(
    channel: Channel, heartbeat: Heartbeat = no_heartbeat
) -> list[tuple[Program, list[int]]]:
    """For each state, its program and the next state of each of its outcomes."""
    shared: dict[tuple[tuple[int, ...], ...], Program] = {}
    found = []
    for view in map(channel.view, range(len(channel.states))):
        groups = tuple(outcome.group for outcome in view.outcomes)
        if groups not in shared:
            shared[groups] = Program(groups, len(view.inputs), heartbeat)
        found.append((shared[groups], [outcome.next for outcome in view.outcomes]))
    return found


def total(values: Sequence[Number]) -> Number:
    """The sum of a list that is not empty."""
    result = values[0]
    for value in values[1:]:
        result += value
    return result
