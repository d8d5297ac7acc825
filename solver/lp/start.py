"""Where exact pivots start when no basis is known.

The vertex that they reach does not depend on this. But at a degenerate vertex the basis does, and
with it the cuts of an integer program, and so the split that an `OptimalCode` takes among equally
good ones. A change here would change those codes.
"""

from collections.abc import Iterator, Sequence
from heapq import heapify, heappop, heappush

from flint import nmod_mat

from solver.lp.basis import Basis, Vector, constraint
from solver.lp.factored import FactoredBasis
from solver.lp.waiting import Pulse

WIDEST_DENSE = 600
"""Up to this width, one short call into FLINT picks the independent constraints."""

_PRIME = 2**61 - 1


def origin(width: int) -> Basis:
    """The basis of u = 0."""
    return Basis([~x for x in range(width)], [{x: -1} for x in range(width)], [1] * width)


def near_optimum(rows: Sequence[Vector], width: int, quotas: Sequence[int], pulse: Pulse) -> Basis:
    """The first independent constraints, in the order of how tight floats find them."""
    from solver.visible.search.highs import likely_tight

    names = likely_tight(rows, width, quotas, pulse)
    sides = [constraint(rows, name) for name in names]
    if width <= WIDEST_DENSE:
        chosen = list(_independent_dense(sides, width))
    else:
        chosen = list(_independent_sparse(sides, width, pulse))
    return FactoredBasis([names[at] for at in chosen], [sides[at] for at in chosen]).inverted(pulse)


def _independent_dense(sides: Sequence[Vector], width: int) -> Iterator[int]:
    matrix = nmod_mat(width, len(sides), _PRIME)
    for at, side in enumerate(sides):
        for x, entry in side.items():
            matrix[x, at] = entry
    echelon, at = matrix.rref()[0], 0
    for line in range(width):
        while not int(echelon[line, at]):
            at += 1
        yield at


def _independent_sparse(sides: Sequence[Vector], width: int, pulse: Pulse) -> Iterator[int]:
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
        pulse()
