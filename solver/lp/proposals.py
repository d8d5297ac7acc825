"""The optimal basis of a wide program: floats propose it, and exact arithmetic proves it.

A basis is the answer if its vertex is feasible, and no level of the tie rule can be improved. Both
are checked exactly, and what a check finds guides the next proposal:

- If the vertex is not feasible, floats could not tell some quotas apart. The program is moved to
  that vertex and magnified by the violation, so that they can. This is iterative refinement.
- If a level can be improved, the levels before it are proved. The constraints that they rest on are
  held tight, and the objective starts again from that level.

Each round must gain on the last. When one does not, the caller goes on by exact pivots.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.lp.basis import Vector, constraint, room_left
from solver.lp.factored_basis import TOTAL, FactoredBasis, Improvement
from solver.lp.factors import Singular
from solver.lp.highs import WARM_STARTS, LinearProgram, SparseRows
from solver.lp.interruptible import Heartbeat
from zeroerror_support.array_types import Floats

_MOST_PIVOTS_A_ROW = 50
_ZOOM = 2**10  # HiGHS's tolerance is absolute, so larger numbers make it finer
_FAR = 2**16  # in units: a constraint with more room than this is brought in to here
_TOP_COST = 2.0**20
_HINT = 2.0**-12  # what the tie rule weighs beside Σu


class Attempt(NamedTuple):
    """The last basis that was proposed, with its vertex if it is proved to be the answer."""

    basis: FactoredBasis | None
    point: list[int] | None


class Proposer:
    """Proposes bases of one packing program. HiGHS keeps its own basis between proposals."""

    def __init__(self, rows: Sequence[Vector], width: int, heartbeat: Heartbeat) -> None:
        self._rows, self._width, self._heartbeat = rows, width, heartbeat
        self._program = LinearProgram(SparseRows.of_groups(rows, width), WARM_STARTS, heartbeat)

    def search(self, quotas: Sequence[int]) -> Attempt:
        """Propose and check until a basis is proved, or the proposals stop gaining."""
        rows, width = self._rows, self._width
        goal, one_level = Improvement(TOTAL, [], list(range(width))), False
        room, denominator = [*quotas, *[0] * width], 1  # of the point, which starts at u = 0
        largest = unit = _largest_variable(rows, width, quotas)
        basis = None
        while tight := self.propose(room, unit, goal, one_level):
            try:
                basis = FactoredBasis(tight, [constraint(rows, name) for name in tight])
            except Singular:
                break
            self._heartbeat()
            point = basis.vertex(quotas)
            room = room_left(rows, quotas, point, basis.denominator)
            if (violation := -min(room)) > 0:
                has_halved = 2 * violation * denominator <= unit * basis.denominator
                if not has_halved:
                    break
                unit, denominator = violation, basis.denominator
                continue
            found = basis.improvement(self._heartbeat)
            if found is None:
                return Attempt(basis, point)
            if found.level > goal.level:
                goal, one_level = found, False
            elif one_level:
                break
            else:
                one_level = True
            unit, denominator = largest * basis.denominator, basis.denominator
        return Attempt(basis, None)

    def propose(
        self, room: Sequence[int], unit: int, goal: Improvement, one_level: bool
    ) -> list[int] | None:
        """The tight constraints after the best move from a point, or None if HiGHS finds none.

        Args:
            room: What each constraint has to spare at the point, indexed by its name.
            unit: The size of the move that is expected.
            goal: The level to improve, and the constraints that must stay tight.
            one_level: Whether to improve that level alone, and not try for later ones too.
        """
        program, height, far = self._program, len(self._rows), unit * _FAR
        most = np.array([min(spare, far) * _ZOOM / unit for spare in room])
        least = np.full(len(most), -np.inf)
        least[goal.settled] = most[goal.settled]
        nonnegative = ~np.arange(self._width)  # the names of the constraints −uₓ ≤ 0
        program.bound_rows(most[:height], least[:height])
        program.bound_variables(-most[nonnegative], -least[nonnegative])
        program.set_gains(-_costs(self._width, goal, one_level))
        for _ in range(2):  # what fails from the last basis may work from none
            if program.solve(_MOST_PIVOTS_A_ROW * len(room)) is not None:
                return program.tight()
        return None


def _costs(width: int, goal: Improvement, one_level: bool) -> Floats:
    """Costs of the variables that imitate the tie rule, from the goal's level on.

    True ones would fall geometrically, and floats would lose them after a few dozen variables.
    These fall steeply at first and then ever more gently, which settles most programs in a few
    rounds.
    """
    costs = np.zeros(width)
    if not one_level:
        places = np.arange(len(goal.movable))
        tail = (1 - places / len(places)) / 100
        costs[goal.movable] = _TOP_COST * (1 + places / 20) ** -6 + tail
    if goal.level == TOTAL:
        return (costs * _HINT - _TOP_COST) / 16
    if one_level:
        costs[goal.level] = 1
    return costs


def _largest_variable(rows: Sequence[Vector], width: int, quotas: Sequence[int]) -> int:
    """The most that any one variable can be."""
    most = [max(quotas)] * width
    for row, quota in zip(rows, quotas, strict=True):
        for x in row:
            if quota < most[x]:
                most[x] = quota
    return max(most)
