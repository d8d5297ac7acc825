"""Plans that need no search. The result is never worse than these."""

import numpy as np

from solver.hidden.beliefs import Beliefs
from solver.hidden.search.plans import (
    Mixes,
    Plan,
    attained_factor,
    reached_from,
    rescaled,
    topped_up,
)
from solver.hidden.search.systems import System
from solver.hidden.search.work import WorkMeter
from solver.visible.capacity import TOLERANCE, Capacity
from zeroerror_support.errors import ZeroErrorError

_MOST_STATES, _MOST_TRANSITIONS = 2_000, 100_000
_MOST_BITS_APART, _MOST_NEW_NODES = 40, 40


def one_vector(system: System) -> Plan:
    """A plan for either system: one vector of equal parts, whose mixes hold only itself."""
    outputs, first = np.arange(system.outputs), np.zeros(system.outputs, dtype=np.int64)
    parts = np.ones((1, len(system.names)))
    mixes = Mixes(first, outputs, first, np.ones(system.outputs)).normalised(system)
    return Plan(attained_factor(system, parts, mixes), parts, mixes)


def even_splits(system: System, meter: WorkMeter) -> Plan:
    """A primal plan with a corner for each belief, which splits evenly among its choices."""
    owned = system.owners.toarray()
    parts = owned / owned.sum(axis=1, keepdims=True)
    meter.charge(len(parts) * system.rows / 20)
    nothing = np.zeros(0, dtype=np.int64)
    mixes = topped_up(system, parts, Mixes(nothing, nothing, nothing, np.zeros(0)))
    order = reached_from(0, mixes, len(parts))
    return rescaled(system, parts[order], mixes.among(order, len(parts)), meter)[0]


def seen_state_plan(system: System, beliefs: Beliefs) -> Plan | None:
    """A dual plan in which Nature plays as if the ends saw the state.

    Take w and the cover z that prove the capacity with the state seen. Node s has α(B) = 1/w(s) if
    s ∈ B and 0 if not, and odds in proportion to z(y,s′)·w(s′). So the upper bound need never be
    above that capacity. None if the channel is large, or a known start can avoid that
    proof's states.
    """
    channel, a = beliefs.channel.visible, beliefs.channel.visible.arrays
    if a.states > _MOST_STATES or len(a.member_choice) > _MOST_TRANSITIONS:
        return None
    if (np.diff(a.state_choices) ** 2).sum() > 100 * _MOST_TRANSITIONS:
        return None
    try:
        growth = Capacity(channel, TOLERANCE).growth
    except ZeroErrorError:  # a refusal of the visible problem says nothing about this one
        return None
    proof = growth.proof if growth else None
    if proof is None:
        return None
    members = np.flatnonzero(proof.core)
    if np.ptp(proof.exponent[members]) > _MOST_BITS_APART:
        return None
    w = np.ldexp(proof.mantissa, np.minimum(proof.exponent - proof.exponent[members].max(), 0))
    fits = np.array([np.isin(members, beliefs.sets[belief]) for belief in system.names]).T
    source = a.outcome_states()[proof.outcomes].astype(np.int64)
    output = a.outcome_output[proof.outcomes].astype(np.int64)
    target = a.outcome_next[proof.outcomes].astype(np.int64)
    mixes = Mixes(source, output, target, proof.weights * w[target])
    parts, mixes = fits / w[members, None], mixes.among(members, a.states).normalised(system)
    if not fits.any():
        return None
    return _extended_to_start(system, Plan(attained_factor(system, parts, mixes), parts, mixes))


def _extended_to_start(system: System, plan: Plan) -> Plan | None:
    """Add nodes to a dual plan until one is positive at B₀. None if that takes too many.

    Each new node plays one use, and then moves at random to the last new node or an original one.
    """
    parts, mixes, first_new = plan.parts, plan.mixes, len(plan.parts)
    while not parts[:, 0].any():
        size = len(parts)
        if size - first_new == _MOST_NEW_NODES:
            return None
        share = np.append(np.full(first_new, 1 / first_new), np.arange(first_new, size) == size - 1)
        output, target = np.nonzero(np.tile(share, (system.outputs, 1)))
        odds = share[target] / share[target].sum()
        offered = system.offer @ np.tile(share @ parts, system.outputs) / share[target].sum()
        values = np.full(system.beliefs, np.inf)
        np.minimum.at(values, system.row_belief, offered / plan.factor)
        parts = np.vstack([parts, values])
        mixes = Mixes.joined([mixes, Mixes(np.full_like(output, size), output, target, odds)])
    can_be_rounded = parts[parts > 0].min() > 1e-30 * parts.max()
    return Plan(plan.factor, parts, mixes) if can_be_rounded else None
