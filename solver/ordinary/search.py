"""The search for the policy that earns the most information. `capacity.py` defines the terms.

This is policy iteration with a barrier τ·Σ log p that keeps every input in use. Each round solves
for the values h of the policy, and takes a Newton step on every state's concave problem. At the
optimum for τ a state's bounds are τ apart for each of its inputs, so τ is lowered as they close.
Until they do, changes in h are discounted, which keeps a policy that nearly splits its component
from driving h to infinity. Information is in nats here.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import splu

from channel_model.arrays import owners
from channel_model.channel import Channel
from channel_model.probabilities import Probabilities
from solver.visible.search.chains import values
from solver.visible.search.classes import classes
from zeroerror_support.array_types import Floats, Indices, Mask, Offsets
from zeroerror_support.progress import Progress, report_closing

_MOST_ROUNDS = 300
_LEAST_LEAK = 1e-13
_RAREST = 1e-150


class Components(NamedTuple):
    """The end components, with their states, choices and moves numbered afresh.

    A *move* is a transition of a choice. A component is `final` if no input at all leaves it.
    """

    states: Indices
    component: Offsets
    final: Mask
    state_choices: Offsets
    choice_moves: Offsets
    outcome: Indices
    target: Indices
    exact: Probabilities


def end_components(channel: Channel) -> Components:
    """Drop the choices that can leave their class, until none can."""
    a, choice = channel.arrays, channel.arrays.member_choices()
    outcome = owners(a.outcome_members)
    source, target = a.outcome_states()[outcome], a.outcome_next[outcome]
    labels, closed = classes(a.states, source, target)
    never_left = closed[labels]
    moves = np.argsort(choice, kind="stable")
    while (leaving := labels[source[moves]] != labels[target[moves]]).any():
        moves = moves[~np.isin(choice[moves], choice[moves[leaving]])]
        labels, _ = classes(a.states, source[moves], target[moves])

    _, choice_moves = np.unique(choice[moves], return_index=True)
    states, state_choices = np.unique(source[moves[choice_moves]], return_index=True)
    _, samples, component = np.unique(labels[states], return_index=True, return_inverse=True)
    assert channel.probabilities is not None
    return Components(
        states=states,
        component=component,
        final=never_left[states[samples]],
        state_choices=np.append(state_choices, len(choice_moves)),
        choice_moves=np.append(choice_moves, len(moves)),
        outcome=outcome[moves],
        target=np.searchsorted(states, target[moves]).astype(np.int32),
        exact=channel.probabilities[moves],
    )


class _Problem:
    def __init__(self, parts: Components) -> None:
        self.parts = parts
        self.state, self.choice = owners(parts.state_choices), owners(parts.choice_moves)
        self.source = self.state[self.choice]
        self.chance = np.maximum(parts.exact.astype(float), _RAREST)
        self.law = csr_array((self.chance, (self.choice, parts.outcome)))
        self.noise = np.bincount(self.choice, -self.chance * np.log(self.chance))

    def per_state(self, per_choice: Floats) -> Floats:
        return np.add.reduceat(per_choice, self.parts.state_choices[:-1])

    def per_component(self, extreme: np.ufunc, per_state: Floats) -> Floats:
        found = np.empty(len(self.parts.final))
        found[self.parts.component] = per_state
        extreme.at(found, self.parts.component, per_state)
        return found

    def mixture(self, policy: Floats) -> Floats:
        return np.asarray(np.maximum(policy @ self.law, _RAREST**2))

    def gains(self, policy: Floats, h: Floats) -> Floats:
        """D for each choice."""
        rises = np.bincount(self.choice, self.chance * (h[self.parts.target] - h[self.source]))
        return np.asarray(rises - self.noise - self.law @ np.log(self.mixture(policy)))

    def earnings(self, policy: Floats, h: Floats, barrier: float) -> Floats:
        return self.per_state(policy * self.gains(policy, h) + barrier * np.log(policy))

    def evaluated(self, policy: Floats, h: Floats, anchor: Floats, barrier: float) -> Floats:
        """Correct h so that a component's states earn the same, but for a pull to the anchor."""
        component, leak = self.parts.component, max(barrier / 100, _LEAST_LEAK)
        earned = self.earnings(policy, h, barrier) - leak * (h - anchor)
        earned -= self.per_component(np.maximum, earned)[component]
        chances = policy[self.choice] * self.chance
        change = values(self.source, self.parts.target, chances, earned, leak)
        h = h + (change - self.per_component(np.maximum, change)[component])
        return np.asarray(h - self.per_component(np.maximum, h)[component])

    def improved(self, policy: Floats, h: Floats, barrier: float) -> Floats:
        """One Newton step in every state, shortened where it would overshoot."""
        gains = self.gains(policy, h)
        gains -= self.per_state(policy * gains + barrier)[self.state]
        slack = np.maximum(barrier / policy, -gains)
        curvature = self.law @ diags_array(1 / self.mixture(policy)) @ self.law.T
        factor = splu((curvature + diags_array(slack / policy)).tocsc())
        uphill, level = factor.solve(gains + barrier / policy), factor.solve(np.ones_like(policy))
        step = uphill - level * (self.per_state(uphill) / self.per_state(level))[self.state]

        steepest = np.maximum.reduceat(-step / policy, self.parts.state_choices[:-1])
        length, before = 0.99 / np.maximum(steepest, 0.99), self.earnings(policy, h, barrier)
        for _ in range(12):
            trial = policy + length[self.state] * step
            trial /= self.per_state(trial)[self.state]
            worse = self.earnings(trial, h, barrier) < before - 1e-13 * (1 + np.abs(before))
            if not worse.any():
                break
            length[worse] /= 4
        return np.asarray(trial)


def maximise(parts: Components, target: float, progress: Progress) -> tuple[Floats, Floats]:
    """The best policy and values found. Their bounds are within `target` if all went well."""
    problem, widths = _Problem(parts), np.diff(parts.state_choices)
    policy, h = 1 / widths[problem.state], np.zeros(len(widths))
    target, barrier = max(target, 1e-14), 0.1 / widths.max()
    best, best_gaps, anchor = (policy, h), (math.inf, math.inf), h
    for _ in range(_MOST_ROUNDS):
        gains = problem.gains(policy, h)
        means = problem.per_state(policy * gains)
        peaks = np.maximum.reduceat(gains, parts.state_choices[:-1])
        gaps = problem.per_component(np.maximum, peaks) - problem.per_component(np.minimum, means)
        if (both := (max(gaps[parts.final].max(), target), gaps.max())) < best_gaps:
            best, best_gaps = (policy, h), both
        if gaps.max() <= target:
            break
        report_closing(progress, gaps.max(), target)
        if (peaks - means).max() <= 3 * barrier * widths.max():
            barrier, anchor = max(barrier / 5, target / (100 * widths.max())), h
        h = problem.evaluated(policy, h, anchor, barrier)
        policy = problem.improved(problem.improved(policy, h, barrier), h, barrier)
    return best
