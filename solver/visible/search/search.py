"""The search for a vector w that makes both proofs of the capacity tight.

**The equation** is Bellman's, T(w) = λ·w, for w > 0 on the states. T(w)(s) is the optimum of state
s's packing program when each outcome's quota is w at its next state. A dual solution of those
programs is a *cover*, which is a strategy for Nature.

**The guarantee.** For any w > 0, write r(s) = log₂(T(w)(s) / w(s)). Then C₀ is at least the least
r. It is at most the greatest r on any *closed* set of states, which is one that the cover does not
leave. This holds even where the equation has no solution, as on some reducible channels.

**The stopping rule.** `search` ends when those two bounds are within its target, or when it has
tried all its discounts. It returns its best w either way. The caller proves in integers whatever
bounds that w gives, and compares them with the tolerance. `solve_bellman` goes on until r is the
same in all states.

**The method** starts as damped value iteration, which is cheap, and enough where the states mix
well. Where that converges slowly, it turns to policy iteration with a discount that tends to 1.
"""

from collections.abc import Iterator
from itertools import count
from operator import length_hint
from typing import NamedTuple

import numpy as np

from channel_model.arrays import Arrays
from solver.visible.search.chains import classes, values
from solver.visible.search.extended import ExtendedFloats
from solver.visible.search.operator import Cover, Operator
from zeroerror_support.array_types import Floats, Mask
from zeroerror_support.progress import Progress, report_closing

_DAMPING = 0.3
_STEPS_PER_CHECK = 32
_LEAKS = (1e-3, 1e-6, 1e-9, 1e-12, 1e-13, 1e-13, 1e-13)  # each is 1 − discount
_SMALL = 1500  # states: up to here a step of policy iteration is cheap on any channel
_BELLMAN_SOLVES, _BELLMAN_WORK = 500, 2_000_000  # linear solves, and solves × states
_MOST_COVERS, _MOST_NEWTON_STEPS = 200, 60


class Proposal(NamedTuple):
    """A vector w, with what one application of T shows about it.

    Attributes:
        w: The vector.
        rates: r(s), for each state.
        policy: The primal solution, as a probability for each allowed input of each state.
        cover: The dual solution.
        core: Marks the closed set of states that gives the best upper bound.
    """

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
        """Whether the rates look equal only because part of some states' growth has faded away.

        Suppose a set of states grows as fast as the core, and also feeds on it. Then it outgrows
        the core by a factor of n, and there is no solution. Yet its rates come as near to equal as
        we like, while the part of its w that comes from the core tends to 0. So look for a set
        that the cover leaves, but only by such negligible shares.
        """
        states, source, target = len(self.rates), self.cover.source, self.cover.target
        labels, closed = classes(states, source, target)
        if closed.all():
            return False
        counted = _shares(self.cover, self.w)[0] > min(1000 * tolerance, 1e-4)
        counted_labels, counted_closed = classes(states, source[counted], target[counted])
        is_closed, seems_closed = closed[labels], counted_closed[counted_labels]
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

    for proposal in _value_iteration(operator, best, target):
        latest = consider(proposal)
    for leak in _LEAKS:
        if best.gap > target:
            w = _policy_iteration(operator, latest.w, leak, target, count())
            latest = consider(_assess(operator, w, target))
    return best


def solve_bellman(arrays: Arrays, found: Proposal, tolerance: float) -> ExtendedFloats | None:
    """Go on from a proposal to a solution of the Bellman equation, if a little work finds one."""
    operator, target = Operator(arrays), tolerance / 2
    solves = iter(range(min(_BELLMAN_SOLVES, _BELLMAN_WORK // arrays.states)))
    for leak in _LEAKS:
        if found.spread <= tolerance or not length_hint(solves):
            break
        before = found.spread
        found = _assess(
            operator, _policy_iteration(operator, found.w, leak, target, solves), target
        )
        if leak <= 1e-9 and found.spread > before / 2:
            break  # some states grow faster than others, so the rates will never be equal
    return found.w if found.solves_bellman(tolerance) else None


def _value_iteration(operator: Operator, start: Proposal, target: float) -> Iterator[Proposal]:
    """Iterate w ← T(w) + c·w while the pace promises to meet the target within `patience` steps."""
    states = operator.arrays.states
    patience = 300 if states <= _SMALL else 1000
    if operator.wide_states and states <= _SMALL:
        return  # every step calls HiGHS, and policy iteration needs far fewer
    before = start
    for steps in range(_STEPS_PER_CHECK, 2 * patience, _STEPS_PER_CHECK):
        if before.spread <= target:
            return
        w, ratios = before.w, np.exp2(before.rates)
        for _ in range(_STEPS_PER_CHECK):
            least = ratios.min()
            if ratios.max() < least * 2 ** (target * 0.9):
                break
            w = ExtendedFloats.of(w.mantissa * (ratios + _DAMPING * least), w.exponent)
            image = operator(w)
            ratios = np.ldexp(image.mantissa / w.mantissa, image.exponent - w.exponent)
        now = _assess(operator, w, target)
        yield now
        was, left = (before.gap, now.gap) if now.gap > target else (before.spread, now.spread)
        checks_left = (patience - steps) / _STEPS_PER_CHECK
        on_course = left <= target or (left < was and left * (left / was) ** checks_left <= target)
        if steps > _STEPS_PER_CHECK and not on_course:
            return
        before = now


def _assess(operator: Operator, w: ExtendedFloats, target: float) -> Proposal:
    """Apply T to w, and find the closed class whose greatest rate is least."""
    rates, cover = operator(w).log2_over(w), operator.cover()
    core = np.ones(len(rates), dtype=bool)
    if np.ptp(rates) > target:
        labels, closed = classes(len(rates), cover.source, cover.target)
        peaks = np.where(closed, -np.inf, np.inf)
        np.maximum.at(peaks, labels, rates)
        core = labels == peaks.argmin()
    return Proposal(w, rates, operator.policy(), cover, core)


def _policy_iteration(
    operator: Operator, anchor: ExtendedFloats, leak: float, target: float, solves: Iterator[int]
) -> ExtendedFloats:
    """Improve a vector, the anchor, by solving a discounted form of the equation around it.

    The unknown is the change δ in log₂w, so w may span any range. Up to a constant,

        δ = log₂T(anchor·2^((1 − leak)·δ)) − log₂(anchor),

    and afterwards the rates differ by only leak·δ. In logarithms T is the value of a game: Nature
    picks a cover z, and log₂ Σ z·w(s′) is the best that a Markov chain on its outcomes can earn.
    The discount makes that value unique on any channel, even a reducible or periodic one. Hoffman
    and Karp's method finds it: solve for a fixed cover, then improve the cover. It cannot cycle.

    Each linear solve takes an item of `solves`, and the work stops short when they run out.
    """
    change, w = np.zeros(len(anchor.mantissa)), anchor
    accuracy = max(target / 16, leak / 16)
    operator(w)
    for _ in range(_MOST_COVERS):
        cover = operator.cover()
        change = _evaluate(cover, anchor, change, leak, accuracy, solves)
        w = anchor.raised((1 - leak) * change)
        gain = _shares(cover, w)[1] - operator(w).log2_over(w)
        if _negligible(gain, change, accuracy):
            break
    return w.compressed()


def _shares(cover: Cover, w: ExtendedFloats, tilt: Floats | float = 0.0) -> tuple[Floats, Floats]:
    """Each outcome's share of its state's Σ z·w(s′)·2^tilt, and log₂ of that sum over w(s)."""
    logs = np.log2(cover.weight) + w.at(cover.target).log2_over(w.at(cover.source)) + tilt
    firsts = np.searchsorted(cover.source, np.arange(len(w.mantissa)))
    peaks = np.maximum.reduceat(logs, firsts)
    terms = np.exp2(logs - peaks[cover.source])
    sums = np.add.reduceat(terms, firsts)
    return terms / sums[cover.source], peaks + np.log2(sums)


def _evaluate(
    cover: Cover,
    anchor: ExtendedFloats,
    change: Floats,
    leak: float,
    accuracy: float,
    solves: Iterator[int],
) -> Floats:
    """Solve the discounted equation for one fixed cover, by Newton's method from `change`."""
    for _ in range(_MOST_NEWTON_STEPS):
        tilt = (1 - leak) * (change[cover.target] - change[cover.source])
        chances, rates = _shares(cover, anchor, tilt)
        residual = rates - leak * change
        residual -= residual[change.argmin()]
        if _negligible(np.abs(residual), change, accuracy) or next(solves, None) is None:
            break
        change = change + values(cover.source, cover.target, chances, residual, leak)
        change -= change.min()
    return change


def _negligible(errors: Floats, change: Floats, accuracy: float) -> bool:
    """Whether each error is within the accuracy, or lost in the rounding of its own δ."""
    return bool((errors <= accuracy + 2e-15 * (8 + change)).all())
