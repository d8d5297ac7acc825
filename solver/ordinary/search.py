"""The search for the policy that earns the most information. `capacity.py` defines the terms.

This is policy iteration with a barrier τ·Σ log p that keeps every input in use. Each round solves
for the values h of the policy, and takes a Newton step on every state's concave objective. At the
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
from solver.visible.search.chains import classes, values
from zeroerror_support.array_types import Floats, Indices, Mask, Offsets
from zeroerror_support.progress import Progress, report_closing

_MOST_ROUNDS = 300
_LEAST_LEAK = 1e-13
_RAREST = 1e-150  # a floor on probabilities, whose square is still a float


class Components(NamedTuple):
    """The end components, with their states, choices and transitions numbered afresh.

    Attributes:
        states: Each state's number in the whole channel.
        choices: Each choice's number in the whole channel.
        component: Each state's component.
        is_closed: For each component, whether no input at all leaves it.
        state_choices: The offsets of each state's choices. Only those that stay are kept.
        choice_transitions: The offsets of each choice's transitions.
        outcome: Each transition's outcome, as numbered in the whole channel.
        target: Each transition's next state.
        exact: Each transition's probability.
    """

    states: Indices
    choices: Offsets
    component: Offsets
    is_closed: Mask
    state_choices: Offsets
    choice_transitions: Offsets
    outcome: Indices
    target: Indices
    exact: Probabilities


def end_components(channel: Channel) -> Components:
    """Drop each choice that can leave its strongly connected class, until none can."""
    a, choice = channel.arrays, channel.arrays.member_choices()
    source, _, _, target = a.transitions()
    labels, closed = classes(a.states, source, target)
    never_left = closed[labels]
    moves = np.argsort(choice, kind="stable")
    while (leaving := labels[source[moves]] != labels[target[moves]]).any():
        moves = moves[~np.isin(choice[moves], choice[moves[leaving]])]
        labels, _ = classes(a.states, source[moves], target[moves])
    return gathered(channel, moves, target, labels, never_left)


def gathered(
    channel: Channel, moves: Offsets, target: Indices, labels: Indices, never_left: Mask
) -> Components:
    """Number some transitions afresh. They come in order of choice. `labels` are the classes."""
    a, choice = channel.arrays, channel.arrays.member_choices()
    source, outcome = a.transitions()[0], owners(a.outcome_members)
    choices, choice_transitions = np.unique(choice[moves], return_index=True)
    states, state_choices = np.unique(source[moves[choice_transitions]], return_index=True)
    _, samples, component = np.unique(labels[states], return_index=True, return_inverse=True)
    assert channel.probabilities is not None
    return Components(
        states=states,
        choices=choices,
        component=component,
        is_closed=never_left[states[samples]],
        state_choices=np.append(state_choices, len(choice_transitions)),
        choice_transitions=np.append(choice_transitions, len(moves)),
        outcome=outcome[moves],
        target=np.searchsorted(states, target[moves]).astype(np.int32),
        exact=channel.probabilities[moves],
    )


class _Objective:
    """The information that a policy p(x|s) gains in each state, and two steps that raise it."""

    def __init__(self, parts: Components) -> None:
        self.parts = parts
        self.state, self.choice = owners(parts.state_choices), owners(parts.choice_transitions)
        self.source = self.state[self.choice]
        self.chance = np.maximum(parts.exact.astype(float), _RAREST)
        self.law = csr_array((self.chance, (self.choice, parts.outcome)))
        self.entropy = np.bincount(self.choice, -self.chance * np.log(self.chance))

    def per_state(self, per_choice: Floats) -> Floats:
        """Sum over each state's choices."""
        return np.add.reduceat(per_choice, self.parts.state_choices[:-1])

    def per_component(self, extreme: np.ufunc, per_state: Floats) -> Floats:
        """The maximum or the minimum over each component's states."""
        found = np.empty(len(self.parts.is_closed))
        found[self.parts.component] = per_state
        extreme.at(found, self.parts.component, per_state)
        return found

    def mixture(self, policy: Floats) -> Floats:
        """Q(y,s′|s) for each outcome."""
        return np.asarray(np.maximum(policy @ self.law, _RAREST**2))

    def gains(self, policy: Floats, h: Floats) -> Floats:
        """D for each choice."""
        rises = np.bincount(self.choice, self.chance * (h[self.parts.target] - h[self.source]))
        return np.asarray(rises - self.entropy - self.law @ np.log(self.mixture(policy)))

    def earnings(self, policy: Floats, h: Floats, barrier: float) -> Floats:
        """Σₓ p(x|s)·D(s,x) + τ·Σₓ log p(x|s) for each state, where τ is the barrier."""
        return self.per_state(policy * self.gains(policy, h) + barrier * np.log(policy))

    def evaluated(self, policy: Floats, h: Floats, anchor: Floats, barrier: float) -> Floats:
        """Policy evaluation: the h under which all states of a component earn the same.

        A small discount pulls h toward `anchor`, which is h as it was when τ was last lowered.
        """
        component, leak = self.parts.component, max(barrier / 100, _LEAST_LEAK)
        earned = self.earnings(policy, h, barrier) - leak * (h - anchor)
        earned -= self.per_component(np.maximum, earned)[component]
        chances = policy[self.choice] * self.chance
        change = values(self.source, self.parts.target, chances, earned, leak)
        h = h + (change - self.per_component(np.maximum, change)[component])
        return np.asarray(h - self.per_component(np.maximum, h)[component])

    def improved(self, policy: Floats, h: Floats, barrier: float) -> Floats:
        """Policy improvement: a Newton step in every state, shortened where it would overshoot."""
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


def component_rates(parts: Components, policy: Floats, h: Floats) -> Floats:
    """An estimate of what a policy earns in each component, in nats."""
    objective = _Objective(parts)
    means = objective.per_state(policy * objective.gains(policy, h))
    return objective.per_component(np.minimum, means)


def maximise(parts: Components, target: float, progress: Progress) -> tuple[Floats, Floats]:
    """The best policy and values found. Their bounds are within `target` if all went well."""
    objective, widths = _Objective(parts), np.diff(parts.state_choices)
    policy, h = 1 / widths[objective.state], np.zeros(len(widths))
    target, barrier = max(target, 1e-14), 0.1 / widths.max()
    best, best_gaps, anchor = (policy, h), (math.inf, math.inf), h
    for _ in range(_MOST_ROUNDS):
        gains = objective.gains(policy, h)
        means = objective.per_state(policy * gains)
        peaks = np.maximum.reduceat(gains, parts.state_choices[:-1])
        least_means = objective.per_component(np.minimum, means)
        gaps = objective.per_component(np.maximum, peaks) - least_means
        answers_gap = max(gaps[parts.is_closed].max(), target)  # the worst start is in one of these
        if (answers_gap, gaps.max()) < best_gaps:
            best, best_gaps = (policy, h), (answers_gap, gaps.max())
        if gaps.max() <= target:
            break
        report_closing(progress, gaps.max(), target)
        is_near_optimum_for_barrier = (peaks - means).max() <= 3 * barrier * widths.max()
        if is_near_optimum_for_barrier:
            barrier, anchor = max(barrier / 5, target / (100 * widths.max())), h
        h = objective.evaluated(policy, h, anchor, barrier)
        policy = objective.improved(objective.improved(policy, h, barrier), h, barrier)
    return best
