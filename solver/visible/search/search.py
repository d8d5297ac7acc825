"""The search for a vector w that makes both proofs of the capacity tight.

For any w > 0, write r(s) = log₂(T(w)(s) / w(s)). Then C₀ is at least the least r, and at most the
greatest r on any set of states that Nature's cover does not leave. The search ends when those
meet. Levelling r over all states goes further, and solves the Bellman equation.

It starts with damped iteration, which is cheap and enough where the states mix well. Where that
crawls, it turns to policy iteration. The search may stop short, but never in silence: the caller
proves whatever bounds the best w gives, and compares them with the tolerance.
"""

from collections.abc import Iterator
from itertools import count
from operator import length_hint
from typing import NamedTuple

import numpy as np

from channel_model.arrays import Arrays
from solver.visible.search.classes import classes
from solver.visible.search.extended import ExtendedFloats
from solver.visible.search.operator import Cover, Operator
from solver.visible.search.policy_iteration import discounted_step, shares
from zeroerror_support.array_types import Floats, Mask
from zeroerror_support.progress import Progress, report_closing

_DAMPING = 0.3
_STEPS_PER_LOOK = 32
_LEAKS = (1e-3, 1e-6, 1e-9, 1e-12, 1e-13, 1e-13, 1e-13)
_SMALL = 1500  # states: up to here a step of policy iteration is cheap on any channel
_LEVELLING_SOLVES, _LEVELLING_WORK = 500, 2_000_000  # linear solves, and solves × states


class Proposal(NamedTuple):
    """A vector w with what one step says of it. `core` marks the best closed set of states."""

    w: ExtendedFloats
    rates: Floats
    policy: Floats
    cover: Cover
    core: Mask

    @property
    def gap(self) -> float:
        """The distance between the bounds that it promises."""
        return float(self.rates[self.core].max() - self.rates.min())

    @property
    def spread(self) -> float:
        """How far it is from solving the Bellman equation."""
        return float(np.ptp(self.rates))

    def solves_bellman(self, tolerance: float) -> bool:
        """Whether it solves the Bellman equation, and is not just running off toward infinity."""
        return self.spread <= tolerance and not self._is_fading(tolerance)

    def _is_fading(self, tolerance: float) -> bool:
        """Whether some states look level only because their share from outside has faded.

        Suppose a set of states grows as fast as the core, and also feeds on it. Then it outgrows
        the core by a factor of n, and there is no solution. Yet its rates come as near to level as
        we like, while the part of its w that comes from the core tends to 0. So look for a set
        that the cover leaves, but only by such negligible shares.
        """
        states, source, target = len(self.rates), self.cover.source, self.cover.target
        labels, closed = classes(states, source, target)
        if closed.all():
            return False
        felt = shares(self.cover, self.w)[0] > min(1000 * tolerance, 1e-4)
        felt_labels, felt_closed = classes(states, source[felt], target[felt])
        is_closed, seems_closed = closed[labels], felt_closed[felt_labels]
        return bool((seems_closed & ~is_closed).any())


def search(arrays: Arrays, target: float, progress: Progress) -> Proposal:
    """The best proposal found, whose gap is at most `target` if all went well."""
    operator = Operator(arrays)
    best = latest = _assess(operator, ExtendedFloats.ones(arrays.states), target)

    def consider(proposal: Proposal) -> Proposal:
        nonlocal best
        best = min(best, proposal, key=lambda c: (max(c.gap, target), c.spread))
        report_closing(progress, best.gap, target)
        return proposal

    for proposal in _damped(operator, best, target):
        latest = consider(proposal)
    for leak in _LEAKS:
        if best.gap > target:
            w = discounted_step(operator, latest.w, leak, target, count())
            latest = consider(_assess(operator, w, target))
    return best


def level(arrays: Arrays, found: Proposal, tolerance: float) -> ExtendedFloats | None:
    """Go on from a proposal to a solution of the Bellman equation, if a little work finds one."""
    operator, target = Operator(arrays), tolerance / 2
    solves = iter(range(min(_LEVELLING_SOLVES, _LEVELLING_WORK // arrays.states)))
    for leak in _LEAKS:
        if found.spread <= tolerance or not length_hint(solves):
            break
        before = found.spread
        found = _assess(operator, discounted_step(operator, found.w, leak, target, solves), target)
        if leak <= 1e-9 and found.spread > before / 2:
            break  # some states grow faster than others, so the rates will never level
    return found.w if found.solves_bellman(tolerance) else None


def _damped(operator: Operator, start: Proposal, target: float) -> Iterator[Proposal]:
    """Iterate w ← T(w) + c·w for as long as the pace promises an early end."""
    states = operator.arrays.states
    patience = 300 if states <= _SMALL else 1000
    if operator.wide_states and states <= _SMALL:
        return  # every step calls HiGHS, and policy iteration needs far fewer
    before = start
    for steps in range(_STEPS_PER_LOOK, 2 * patience, _STEPS_PER_LOOK):
        if before.spread <= target:
            return
        w, ratios = before.w, np.exp2(before.rates)
        for _ in range(_STEPS_PER_LOOK):
            least = ratios.min()
            if ratios.max() < least * 2 ** (target * 0.9):
                break
            w = ExtendedFloats.of(w.mantissa * (ratios + _DAMPING * least), w.exponent)
            image = operator(w)
            ratios = np.ldexp(image.mantissa / w.mantissa, image.exponent - w.exponent)
        now = _assess(operator, w, target)
        yield now
        was, left = (before.gap, now.gap) if now.gap > target else (before.spread, now.spread)
        looks_left = (patience - steps) / _STEPS_PER_LOOK
        on_course = left <= target or (left < was and left * (left / was) ** looks_left <= target)
        if steps > _STEPS_PER_LOOK and not on_course:
            return
        before = now


def _assess(operator: Operator, w: ExtendedFloats, target: float) -> Proposal:
    rates, cover = operator(w).log2_over(w), operator.cover()
    core = np.ones(len(rates), dtype=bool)
    if np.ptp(rates) > target:
        labels, closed = classes(len(rates), cover.source, cover.target)
        peaks = np.where(closed, -np.inf, np.inf)
        np.maximum.at(peaks, labels, rates)
        core = labels == peaks.argmin()
    return Proposal(w, rates, operator.policy(), cover, core)
