"""The Bellman operator T in floats, with its primal and dual solutions. See `search`."""

from typing import NamedTuple

import numpy as np

from channel_model.arrays import Arrays
from solver.visible.search import kernel
from solver.visible.search.extended import ExtendedFloats
from zeroerror_support import limits
from zeroerror_support.array_types import Floats, Indices, Offsets

WIDEST_IN_KERNEL = 40
"""A state with more inputs goes to HiGHS, since rounding spoils a large dense inverse."""

_LEAST_WEIGHT = 1e-11  # a smaller one in a cover is rounding error


class Cover(NamedTuple):
    """The dual solution of a step: weights z > 0 on outcomes that cover each allowed input once.

    T(w)(s) = Σ z·w(s′), and for any other w the same sum is at least T(w)(s).
    """

    outcome: Offsets
    source: Indices
    target: Indices
    weight: Floats


class Operator:
    """Applies T, and keeps each state's basis for the next time."""

    def __init__(self, arrays: Arrays) -> None:
        self.arrays = arrays
        widths = np.diff(arrays.state_choices)
        self.wide_states = int((widths > WIDEST_IN_KERNEL).sum())
        first_entry = np.append(0, np.cumsum(np.where(widths > WIDEST_IN_KERNEL, 0, widths**2)))
        limits.TABLE_BYTES.check(8 * int(first_entry[-1]))
        self._work = kernel.Work(
            first_entry=first_entry,
            tight=np.full(len(arrays.choice_input), kernel.UNSET, dtype=np.int32),
            inverse=np.empty(first_entry[-1]),
            quotas=np.empty(len(arrays.outcome_next)),
            point=np.empty(len(arrays.choice_input)),
            totals=np.empty(arrays.states),
            scales=np.empty(arrays.states, dtype=np.int64),
        )
        self._microseconds = 10 + (len(arrays.member_choice) + 2 * int(first_entry[-1])) / 2
        self._highs_prices: dict[int, Floats] = {}

    def __call__(self, w: ExtendedFloats) -> ExtendedFloats:
        """T(w)."""
        kernel.step.for_work(self._microseconds)(self.arrays, w, self._work)
        left_over = np.flatnonzero(np.isnan(self._work.totals)).tolist()
        self._highs_prices = {state: self._solve_with_highs(state) for state in left_over}
        return ExtendedFloats.of(self._work.totals, self._work.scales)

    def policy(self) -> Floats:
        """P(x|s) of the last step, for each choice."""
        totals = np.repeat(self._work.totals, np.diff(self.arrays.state_choices))
        return np.clip(self._work.point / totals, 0, 1)

    def cover(self) -> Cover:
        """The dual solution of the last step."""
        a = self.arrays
        weights = kernel.prices.for_work(len(self._work.inverse) / 4)(a, self._work)
        for state, prices in self._highs_prices.items():
            weights[a.state_outcomes[state] : a.state_outcomes[state + 1]] = prices
        used = np.flatnonzero(weights > _LEAST_WEIGHT)
        return Cover(used, a.outcome_states()[used], a.outcome_next[used], weights[used])

    def _solve_with_highs(self, state: int) -> Floats:
        """Solve a state that the kernel left, write its point and total, and return its prices."""
        from solver.lp.highs import SparseRows, solve_packing

        a, work = self.arrays, self._work
        first, end = a.state_outcomes[state : state + 2]
        choices = slice(*a.state_choices[state : state + 2])
        offsets = a.outcome_members[first : end + 1]
        members = a.member_choice[offsets[0] : offsets[-1]]
        width = int(choices.stop - choices.start)
        groups = SparseRows(width, offsets - offsets[0], members, np.ones(len(members)))
        point, prices, _ = solve_packing(groups, work.quotas[first:end])
        work.point[choices], work.totals[state] = point, point.sum()
        work.tight[choices.start] = kernel.UNSET
        return prices
