"""A basis near the optimum, from which exact pivots on a wide program can start.

The vertex that they reach does not depend on where they start. But at a degenerate vertex the basis
does, and with it the cuts of an integer program, and so the split that an `OptimalCode` takes among
equally good ones. A change here changes the codes that are built, though not those that are saved.
"""

from collections.abc import Iterator, Sequence
from heapq import heapify, heappop, heappush

import numpy as np

from solver.lp.basis import Basis, Vector, constraint
from solver.lp.factored_basis import FactoredBasis
from solver.lp.highs import SparseRows, solve_packing
from solver.lp.interruptible import Heartbeat

_PRIME = 2**61 - 1


def near_optimum(
    rows: Sequence[Vector], width: int, quotas: Sequence[int], heartbeat: Heartbeat
) -> Basis:
    """The first independent constraints, in the order of how tight floats find them."""
    names = _tightest_first(SparseRows.of_groups(rows, width), quotas, heartbeat)
    sides = [constraint(rows, name) for name in names]
    chosen = list(_independent(sides, width, heartbeat))
    basis = FactoredBasis([names[at] for at in chosen], [sides[at] for at in chosen])
    return basis.inverted(heartbeat)


def _tightest_first(groups: SparseRows, quotas: Sequence[int], heartbeat: Heartbeat) -> list[int]:
    """Every constraint's name: those with a price at the optimum first, and then by room left."""
    width, members, sizes = groups.width, groups.columns, np.diff(groups.starts)
    bits = np.array([quota.bit_length() for quota in quotas])
    input_bits = np.full(width, bits.max())  # of the most that each input can carry
    np.minimum.at(input_bits, members, np.repeat(bits, sizes))
    unit = 1 << int(input_bits.max())
    scaled = np.array([min(quota, 2 * width * unit) / unit for quota in quotas])
    point, prices, room = solve_packing(groups, scaled, heartbeat)
    reduced_costs = np.bincount(members, np.repeat(prices, sizes)) - 1
    is_free = np.append(prices, reduced_costs) < 1e-9
    names = np.append(np.arange(len(quotas)), ~np.arange(width))
    return list(names[np.lexsort((np.append(room, point), is_free))].tolist())


def _independent(sides: Sequence[Vector], width: int, heartbeat: Heartbeat) -> Iterator[int]:
    """The place of each row that is independent of the earlier ones, modulo a large prime."""
    echelon: dict[int, Vector] = {}  # each line has 1 at its key, and is listed without it
    for at, side in enumerate(sides):
        row, queue = dict(side), list(side)
        heapify(queue)
        while queue:
            x = heappop(queue)
            if not (lead := row.pop(x) % _PRIME):
                continue
            if x not in echelon:
                inverse = pow(lead, -1, _PRIME)
                echelon[x] = {y: e * inverse % _PRIME for y, e in row.items() if e % _PRIME}
                yield at
                break
            for y, entry in echelon[x].items():
                if y not in row:
                    heappush(queue, y)
                row[y] = row.get(y, 0) - lead * entry
        if len(echelon) == width:
            return
        heartbeat()
