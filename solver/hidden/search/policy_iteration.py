"""One step of policy iteration, which turns a pool of vectors into a plan.

The policy is the parts and the mixes. To improve it, each vector is stretched as far as one use
allows, given all the vectors. To evaluate it, the vectors are rescaled, which gives the factor.

The stretches' duals make the plan a Markov chain on its vectors. How often that chain visits each
one says which vectors to keep, and which prices matter most in the search for new ones.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from solver.hidden.search.column_generation import Pool, PriceList
from solver.hidden.search.plans import (
    NEGLIGIBLE,
    SLACK,
    Mixes,
    Plan,
    reached_from,
    rescaled,
    topped_up,
    without_negligible,
)
from solver.hidden.search.subproblems import Solutions
from solver.hidden.search.systems import System
from zeroerror_support.array_types import Floats, Integers

_MOST_RESIZE = 4.0  # the pool moves only part of the way, since the next plan may differ
_FRESH_COVER = 0.01  # the size of the new vector for a belief that has almost none
_EVEN_SHARE = 0.1  # the extra price that is spread over the budgets
_BURN_IN, _STEPS = 30, 100
_MOST_CANDIDATES = 300  # to be representatives


class VectorsInUse(NamedTuple):
    """A plan's vectors, each with the price at which it is best, and how often it is used."""

    vectors: Floats
    prices: Floats
    frequencies: Floats

    def representatives(self, count: int) -> Integers:
        """Choose up to `count` vectors that can best stand in for all, and return their places.

        This is greedy facility location. Each step takes the vector that most raises the mean, over
        the plan's prices, of the best chosen vector's worth as a share of the best vector's.
        """
        busiest = np.argsort(-self.frequencies, kind="stable")[:_MOST_CANDIDATES]
        if count >= len(busiest):
            return busiest
        worth = self.prices[busiest] @ self.vectors[busiest].T
        worth /= np.maximum(worth.max(axis=1, keepdims=True), 1e-300)
        shares, covered = self.frequencies[busiest], np.zeros(len(busiest))
        chosen: list[int] = []
        for _ in range(count):
            gains = shares @ np.maximum(worth - covered[:, None], 0) + 1e-9 * shares
            gains[chosen] = -1
            chosen.append(int(gains.argmax()))
            covered = np.maximum(covered, worth[:, chosen[-1]])
        return busiest[chosen]


class Evaluation(NamedTuple):
    """A plan, and the prices that it gives. Only `used` is in the pool's units.

    Attributes:
        plan: The plan.
        used: Its vectors, with their prices and frequencies.
        vectors: Its vectors as prices for the other system.
        replies: The opponent's best replies to it, as prices for this system.
    """

    plan: Plan
    used: VectorsInUse
    vectors: PriceList
    replies: PriceList


def improved_plan(pool: Pool, gap: float) -> Evaluation | None:
    """Make a plan from the pool, and replace the pool's vectors by their stretched, rescaled forms.

    A stretch fails if its vector leads to beliefs in which the whole pool is almost 0. Then that
    vector is dropped, those beliefs get new vectors, and the result is None.
    """
    system, units, size = pool.system, pool.units, len(pool.vectors)
    pool.meter.charge(12_000)
    found = pool.subproblems(gap).stretch(pool.vectors)
    if not found.reach.all():
        pool.keep(found.reach > 0, _FRESH_COVER)
        pool.normalise(gap)
        return None
    pool.meter.charge(size * (5 + system.rows / 5) + len(found.mixes.weight) * system.beliefs / 30)
    parts, mixes = _repaired(system, found, gap)
    vectors = system.vectors(parts)
    members = reached_from(int((vectors[:, 0] * found.reach).argmax()), mixes, size)
    plan, divisors = rescaled(system, parts[members], mixes.among(members, size), pool.meter)
    odds = _output_odds(system, plan, found.duals[members])
    shares = _frequencies(plan, odds)

    divisors = divisors / np.exp(shares @ np.log(divisors))  # so that a typical one is 1
    resizes = _pool_divisors(system, mixes, size, members, divisors, plan.factor)
    pool.vectors = vectors / resizes[:, None]
    pool.normalise(gap)
    pool.idle += 1
    is_used = shares > min(gap / 10, 1e-3) / len(members)
    pool.idle[members[is_used]] = 0
    pool.idle[pool.vectors.argmax(axis=0)] = 0  # each belief keeps its greatest vector

    # A stretch's duals on its direction are a price at which its vector is the best.
    prices = found.duals[members, -system.beliefs :] * (pool.units / units)
    prices /= np.maximum((prices * pool.vectors[members]).sum(axis=1, keepdims=True), 1e-300)
    onward = np.zeros((size, system.outputs))
    onward[members] = shares[:, None] * odds
    return Evaluation(
        plan._replace(parts=plan.parts * (units @ system.owners)),
        VectorsInUse(pool.vectors[members], prices, shares),
        PriceList(csr_array(pool.vectors[members] * pool.units), shares),
        PriceList(csr_array(found.replies(system) * (1 / units)), onward.ravel()),
    )


def _repaired(system: System, stretched: Solutions, gap: float) -> tuple[Floats, Mixes]:
    """Turn the stretches, which hold only to a tolerance, into parts and mixes that hold exactly.

    Each is divided by its reach, so the parts cover the old vector at a factor of 1. A part that is
    tiny beside the gap is set to 0. It gains little, and if it leads to beliefs that grow more
    slowly, it holds the whole plan to their growth. B₀ keeps its greatest parts, since no plan
    proves anything without it.
    """
    least_share = max(gap / 100 / len(system.names), NEGLIGIBLE)
    found = stretched.parts / stretched.reach[:, None]
    parts = without_negligible(found, least_share)
    at_first = found * system.owners[[0]].toarray()
    parts = np.where(at_first >= at_first.max() / 2, found, parts)
    mixes = stretched.mixes
    mixes = mixes.weighted(mixes.weight / stretched.reach[mixes.source])
    return parts, topped_up(system, parts, _without_idle_weights(system, parts, mixes))


def _without_idle_weights(system: System, parts: Floats, mixes: Mixes) -> Mixes:
    """Drop the weights that meet next to no need. They would tie a plan to more vectors."""
    vectors, needed = system.vectors(parts), system.needed(parts)
    per_need = np.divide(1, needed, out=np.zeros_like(needed), where=needed > 0)
    wanted = csr_array((csr_array(per_need) @ system.offer).reshape((-1, system.beliefs)))
    met = wanted[mixes.source * system.outputs + mixes.output] * csr_array(vectors)[mixes.target]
    return mixes.weighted(mixes.weight * (mixes.weight * met.sum(axis=1) > SLACK / 10))


def _output_odds(system: System, plan: Plan, duals: Floats) -> Floats:
    """The probability of each output at each vector, under the opponent's best reply.

    It is in proportion to the price of the output's budget, times what its mix spends. Where the
    duals are not unique they favour some outputs by chance, so each budget gets a little extra.
    """
    prices = duals[:, system.rows : system.rows + system.budgets]
    shares = prices / np.maximum(prices.sum(axis=1, keepdims=True), 1e-300)
    spent = plan.mixes.matrix(system, len(plan.parts)).sum(axis=1).reshape(-1, system.outputs)
    odds = (shares[:, system.budget] + _EVEN_SHARE / system.budgets) * spent
    return np.asarray(odds / np.maximum(odds.sum(axis=1, keepdims=True), 1e-300))


def _frequencies(plan: Plan, odds: Floats) -> Floats:
    """Estimate how often each vector is used in the long run.

    The plan is a Markov chain. At vector i, output y has probability `odds[i, y]`, and the next
    vector is drawn from i's mix for y. Average 100 damped steps from vector 0. The first 30 get
    only a small weight, which keeps the vectors that lead in from B₀.
    """
    mixes, size = plan.mixes, len(plan.parts)
    account = mixes.source * odds.shape[1] + mixes.output
    chances = mixes.weight / np.bincount(account, mixes.weight)[account] * odds.ravel()[account]
    onward = mixes.weighted(chances).graph(size).T.tocsr()
    here, total = np.eye(1, size)[0], np.zeros(size)
    for step in range(_STEPS):
        total += here * (0.02 if step < _BURN_IN else 1)
        here = (here + 3 * (onward @ here)) / 4
    return np.asarray(total / total.sum())


def _pool_divisors(
    system: System, mixes: Mixes, size: int, members: Integers, divisors: Floats, factor: float
) -> Floats:
    """What to divide each vector of the pool by, within a factor of `_MOST_RESIZE`.

    The plan's `members` take their own divisors, and the others one step of the power iteration.
    """
    resizes = np.ones(size)
    resizes[members] = planned = np.clip(divisors, 1 / _MOST_RESIZE, _MOST_RESIZE)
    spent = mixes.weight * resizes[mixes.target]
    costs = np.bincount(mixes.accounts(system), spent, size * system.budgets).reshape(size, -1)
    resizes = np.clip(costs.max(axis=1) * factor, 1 / _MOST_RESIZE, _MOST_RESIZE)
    resizes[members] = planned
    return np.asarray(resizes)
