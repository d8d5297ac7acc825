"""Nature can always play as if it showed the state, so the visible proof gives it a plan.

With that proof's w and z, node s has α(B) = 1/w(s) if s ∈ B and 0 if not, and odds in proportion to
z(y,s′)·w(s′). So the upper bound need never be above the visible capacity.
"""

import numpy as np

from solver.hidden.beliefs import Beliefs
from solver.hidden.search.mixes import Mixes
from solver.hidden.search.plans import Plan, attained
from solver.hidden.search.sides import Side
from solver.visible.capacity import TOLERANCE, Capacity
from zeroerror_support.errors import ZeroErrorError

_MOST_STATES, _MOST_TRANSITIONS = 2_000, 100_000
_MOST_BITS_APART, _LONGEST_LEAD_IN = 40, 40


def shown_state_plan(side: Side, beliefs: Beliefs) -> Plan | None:
    """The plan, unless the channel is large, or a known start can avoid the proof's states."""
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
    core = np.flatnonzero(proof.core)
    if np.ptp(proof.exponent[core]) > _MOST_BITS_APART:
        return None
    w = np.ldexp(proof.mantissa, np.minimum(proof.exponent - proof.exponent[core].max(), 0))
    fits = np.array([np.isin(core, beliefs.sets[belief]) for belief in side.names]).T
    source = a.outcome_states()[proof.outcomes].astype(np.int64)
    output = a.outcome_output[proof.outcomes].astype(np.int64)
    target = a.outcome_next[proof.outcomes].astype(np.int64)
    mixes = Mixes(source, output, target, proof.weights * w[target])
    parts, mixes = fits / w[core, None], mixes.among(core, a.states).normalised(side)
    return _led_in(side, Plan(attained(side, parts, mixes), parts, mixes)) if fits.any() else None


def _led_in(side: Side, plan: Plan) -> Plan | None:
    """Add nodes that each play one use before any of the earlier ones, until one covers B₀."""
    parts, mixes, first_new = plan.parts, plan.mixes, len(plan.parts)
    while not parts[:, 0].any():
        size = len(parts)
        if size - first_new == _LONGEST_LEAD_IN:
            return None
        share = np.append(np.full(first_new, 1 / first_new), np.arange(first_new, size) == size - 1)
        output, target = np.nonzero(np.tile(share, (side.outputs, 1)))
        odds = share[target] / share[target].sum()
        offered = side.offer @ np.tile(share @ parts, side.outputs) / share[target].sum()
        values = np.full(side.beliefs, np.inf)
        np.minimum.at(values, side.row_belief, offered / plan.rate)
        parts = np.vstack([parts, values])
        mixes = Mixes.joined([mixes, Mixes(np.full_like(output, size), output, target, odds)])
    return Plan(plan.rate, parts, mixes) if parts[parts > 0].min() > 1e-30 * parts.max() else None
