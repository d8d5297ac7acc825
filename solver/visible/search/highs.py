"""One packing program in HiGHS, for states too wide for a dense inverse."""

from collections.abc import Collection, Sequence
from functools import partial
from typing import NamedTuple, cast

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array

from solver.lp.waiting import Pulse, no_pulse, wait_for
from zeroerror_support.array_types import Floats, Indices, Offsets
from zeroerror_support.errors import ZeroErrorError

_ZOOM = 2.0**14  # HiGHS's tolerance is absolute, so larger quotas make it finer


class Packing(NamedTuple):
    """An optimal point, and for each group its price and the room left in it."""

    point: Floats
    prices: Floats
    room: Floats


def pack(members: Indices, offsets: Offsets, quotas: Floats, pulse: Pulse = no_pulse) -> Packing:
    """Solve a program that is scaled so that no single input can carry more than about 1."""
    groups = csr_array((np.ones(len(members)), members.copy(), offsets))
    call = partial(
        linprog,
        -np.ones(groups.shape[1]),
        A_ub=cast(Floats, groups),  # SciPy takes sparse arrays, though its stubs do not
        b_ub=np.minimum(quotas, 2 * groups.shape[1]) * _ZOOM,
        method="highs-ds",
        options={"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-10},
    )
    found = wait_for(call, len(members), pulse)
    if found.x is None or not found.success:
        raise ZeroErrorError(f"HiGHS failed on a state's program: {found.message}")
    return Packing(found.x / _ZOOM, -found["ineqlin"].marginals, found["slack"] / _ZOOM)


def likely_tight(
    groups: Sequence[Collection[int]], width: int, quotas: Sequence[int], pulse: Pulse
) -> list[int]:
    """Every constraint, named as in `Basis.tight`, with those of an optimal basis first."""
    members = np.array([x for group in groups for x in group], dtype=np.int32)
    sizes, bits = list(map(len, groups)), np.array([quota.bit_length() for quota in quotas])
    tightest = np.full(width, bits.max())
    np.minimum.at(tightest, members, np.repeat(bits, sizes))
    unit = 1 << int(tightest.max())
    scaled = np.array([min(quota, 2 * width * unit) / unit for quota in quotas])
    point, prices, room = pack(members, np.cumsum([0, *sizes]), scaled, pulse)
    surplus = np.bincount(members, np.repeat(prices, sizes)) - 1
    order = np.lexsort((np.append(room, point), np.append(prices, surplus) < 1e-9))
    return [row if row < len(groups) else ~(row - len(groups)) for row in order.tolist()]
