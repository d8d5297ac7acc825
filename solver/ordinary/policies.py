"""The two policies of a variable-length code, in floats. Neither has a part in its being right.

One carries the data at the ordinary capacity. The other makes a disprover come soon.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array
from scipy.sparse.linalg import spsolve

from channel_model.arrays import owners
from channel_model.channel import Channel
from solver.ordinary.search import Components, component_rates, end_components, gathered, maximise
from solver.visible.disprovers import Disprovers
from zeroerror_support.array_types import Floats, Integers, Mask
from zeroerror_support.progress import Progress

_TOLERANCE = 1e-9
_RAREST = 1e-12
_MOST_ROUNDS = 30


def information_policy(channel: Channel, progress: Progress) -> tuple[Floats, Floats]:
    """P(x|s) for each choice and h(s) in bits, under which every input in use gains at least C.

    An end component that earns at least the worst start's C is *final*, and keeps its own policy.
    The other states get the policy that earns most on the way to a final one.
    """
    a, parts = channel.arrays, end_components(channel)
    own_policy, own_h = maximise(parts, _TOLERANCE, progress)
    policy, h = np.zeros(len(a.choice_input)), np.zeros(a.states)
    policy[parts.choices], h[parts.states] = own_policy, own_h

    rates = component_rates(parts, own_policy, own_h)
    worst = np.flatnonzero(parts.is_closed)[rates[parts.is_closed].argmin()]
    is_faster, is_worst = np.zeros((2, a.states), dtype=bool)
    is_worst[parts.states] = parts.component == worst
    is_faster[parts.states] = (rates >= rates[worst] - _TOLERANCE)[parts.component]
    is_faster &= ~is_worst
    if not (is_faster | is_worst).all():
        anchor = int(is_worst.argmax())
        rest = _leading_to_the_worst(channel, is_faster, anchor)
        policy[rest.choices], h[rest.states] = maximise(rest, _TOLERANCE, progress)
        h[is_faster] += h[anchor] - h[is_faster].min(initial=0)
    return policy, h / np.log(2)


def _leading_to_the_worst(channel: Channel, is_faster: Mask, anchor: int) -> Components:
    """The channel without its faster final states. What led to those now leads to the anchor.

    All its states then earn the same in the long run, so the search can take it as one component.
    """
    source, _, _, target = channel.arrays.transitions()
    moves = np.argsort(channel.arrays.member_choices(), kind="stable")
    one_class, never_left = np.zeros(len(is_faster), dtype=np.int32), np.ones_like(is_faster)
    target = np.where(is_faster[target], anchor, target)
    return gathered(channel, moves[~is_faster[source[moves]]], target, one_class, never_left)


class Confirmation(NamedTuple):
    """For each state, the choice that says yes and the one that says no, counted within the state.

    Where the two are equal, they only steer. `uses` is the longest mean wait for a yes.
    """

    yes: Integers
    no: Integers
    uses: float


def confirmation_policy(channel: Channel) -> Confirmation:
    """Minimise the mean wait for an outcome that `yes` can cause and `no` cannot.

    This is policy iteration. It starts from the shortest paths to a disprover, so every policy
    that it meets ends sooner or later.
    """
    assert channel.probabilities is not None
    a, chance = channel.arrays, np.maximum(channel.probabilities.astype(float), _RAREST)
    choice, outcome = a.member_choices(), owners(a.outcome_members)
    chance /= np.bincount(choice, chance)[choice]
    state, first, target = owners(a.state_choices), a.state_choices[:-1], a.member_next()
    disprovers = Disprovers(channel)
    rival = _best_rivals(channel, chance, disprovers.in_state)
    keys = outcome.astype(np.int64) * len(state)
    is_unproved = np.isin(keys + rival[choice], keys + choice)
    waiting = csr_array((chance * is_unproved, (choice, target)), (len(state), a.states))

    def best(costs: Floats) -> Integers:
        return np.lexsort((costs, state))[first].astype(np.int64)

    nearest = np.full(len(state), np.inf)
    np.minimum.at(nearest, choice, np.where(is_unproved, disprovers.distances[target], -1))
    yes = best(nearest)
    for _ in range(_MOST_ROUNDS):
        waits = np.atleast_1d(
            spsolve((eye_array(a.states) - waiting[yes]).tocsc(), np.ones(a.states))
        )
        costs = 1 + waiting @ waits
        is_better = costs[best(costs)] < 0.999 * costs[yes]
        if not is_better.any():
            break
        yes = np.where(is_better, best(costs), yes)
    return Confirmation(yes - first, rival[yes] - first, float(waits.max()))


def _best_rivals(channel: Channel, chance: Floats, has_disprover: Mask) -> Integers:
    """For each choice, the one in its state that it is likeliest to disprove. Itself, if none."""
    a = channel.arrays
    outcome, rival = owners(a.outcome_members), np.arange(len(a.choice_input))
    for state in np.flatnonzero(has_disprover).tolist():
        low, high = a.state_outcomes[state : state + 2]
        members = slice(a.outcome_members[low], a.outcome_members[high])
        own = rival[a.state_choices[state] : a.state_choices[state + 1]]
        law = np.zeros((len(own), high - low))
        law[a.member_choice[members], outcome[members] - low] = chance[members]
        disproof = law @ (law == 0).T
        own[:] = np.where(disproof.any(axis=1), own[disproof.argmax(axis=1)], own)
    return rival
