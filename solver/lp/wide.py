"""The optimal basis of a wide program: floats propose it, and exact arithmetic proves it.

A basis is the answer if its vertex is feasible and it has no flaw under the tie rule. Both are
checked exactly, and what a check finds guides the next proposal:

- If the vertex is not feasible, floats could not tell some quotas apart. The program is moved to
  that vertex and magnified by the violation, so that they can.
- If there is a flaw, the levels before it are proved. The constraints that they rest on are held
  tight, and the costs start again from the flaw's level.

Each round must gain on the last. When one does not, the caller goes on by exact pivots.
"""

from collections.abc import Sequence
from typing import NamedTuple

from solver.lp.basis import Vector, constraint, room_left
from solver.lp.elimination import Singular
from solver.lp.factored import TOTAL, FactoredBasis, Flaw
from solver.lp.proposer import Proposer
from solver.lp.waiting import Pulse


class Attempt(NamedTuple):
    """The last basis that was proposed, with its vertex if it is proved to be the answer."""

    basis: FactoredBasis | None
    point: list[int] | None


def search(
    proposer: Proposer, rows: Sequence[Vector], width: int, quotas: Sequence[int], pulse: Pulse
) -> Attempt:
    """Propose and check until a basis is proved, or the proposals stop gaining."""
    flaw, single = Flaw(TOTAL, [], list(range(width))), False
    room, scale = [*quotas, *[0] * width], 1
    reach = unit = _reach(rows, width, quotas)
    basis = None
    while tight := proposer.propose(room, unit, flaw, single):
        try:
            basis = FactoredBasis(tight, [constraint(rows, name) for name in tight])
        except Singular:
            break
        pulse()
        point = basis.vertex(quotas)
        room = room_left(rows, quotas, point, basis.denominator)
        if (violation := -min(room)) > 0:
            if 2 * violation * scale > unit * basis.denominator:
                break
            unit, scale = violation, basis.denominator
            continue
        found = basis.flaw(pulse)
        if found is None:
            return Attempt(basis, point)
        if found.level > flaw.level:
            flaw, single = found, False
        elif single:
            break
        else:
            single = True
        unit, scale = reach * basis.denominator, basis.denominator
    return Attempt(basis, None)


def _reach(rows: Sequence[Vector], width: int, quotas: Sequence[int]) -> int:
    """The most that any one variable can be."""
    most = [max(quotas)] * width
    for row, quota in zip(rows, quotas, strict=True):
        for x in row:
            if quota < most[x]:
                most[x] = quota
    return max(most)
