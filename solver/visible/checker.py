"""The checker: one function for each claim of docs/theory.md, "Capacity, with a proof".

Claim 1 says that a bit can always be sent, and claim 2 that W grows at least as fast as aⁿ from
every state. So C₀ ≥ log₂a, by the paper's Theorem 4. Claim 3 says that on some set of states W
grows no faster than bⁿ. So C₀ ≤ log₂b, by its Theorem 3. Claim 4 stands alone: it says that C₀ = 0.

It shares no code with the search. It trusts the channel's rows, the parsers of JSON and of numbers,
and a logarithm that is rounded outward.
"""

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from channel_model.channel import Channel
from solver.evidence import State, require, states_of
from solver.logarithms import Bounds, log2_bounds
from zeroerror_support.documents import Document
from zeroerror_support.numerals import parse_exact, parse_whole
from zeroerror_support.progress import Progress

FAR = 256
"""No number is shifted by more bits than this, so that a huge exponent cannot take all memory."""


class Potential(NamedTuple):
    """w(s) = mantissa · 2^exponent. A state's inequalities are in units of its own 2^exponent."""

    mantissa: int
    exponent: int

    def at_least(self, unit: int) -> int:
        """A whole-number lower bound on w / 2^unit."""
        rise = self.exponent - unit
        return self.mantissa << min(rise, FAR) if rise >= 0 else self.mantissa >> -rise

    def at_most(self, unit: int) -> int:
        """A whole-number upper bound on 2^FAR · w / 2^unit."""
        rise = self.exponent - unit
        require(rise <= FAR, "z is on an outcome whose w is out of reach")
        return self.mantissa << max(rise + FAR, 0)


def proved_bounds(channel: Channel, claim: Document, progress: Progress) -> Bounds:
    """What a certificate's evidence proves of C₀. It raises an error at the first fault."""
    if "confusing_states" in claim:
        return _proved_zero(channel, set(claim["confusing_states"]), progress)
    entries, covers = claim["states"], claim["covers"]
    require(entries.keys() == set(channel.states), "its states are not this channel's")
    require(covers and covers.keys() <= entries.keys(), "its covers are not this channel's")
    a, b = parse_exact(claim["lower_growth"]), parse_exact(claim["upper_growth"])
    require(a > 0 and b > 0, "a growth is not positive")
    w = {state: read_potential(entry) for state, entry in entries.items()}
    levels = {state: read_whole(entry["level"]) for state, entry in entries.items()}

    for done, state in enumerate(states_of(channel), 1):
        entry = entries[state.label]
        check_pair(state, entry["pair"], levels)
        check_packing(state, {x: parse_whole(u) for x, u in entry["u"].items()}, w, a)
        if state.label in covers:
            z = [(y, to, parse_whole(weight)) for y, to, weight in covers[state.label]]
            state.require(all(to in covers for _, to, _ in z), "z leads out of reach of the set A")
            check_cover(state, z, w, b)
        progress(done, len(channel.states))
    return Bounds(log2_bounds(a).lower, log2_bounds(b).upper)


def check_pair(state: State, pair: list[str], levels: Mapping[str, float]) -> None:
    """Claim 1. Every outcome common to the pair of inputs has level(s′) < level(s)."""
    first, second = pair
    state.require({first, second} <= state.inputs, "the pair has an input that is not allowed")
    for (_, to), group in state.groups.items():
        if first in group and second in group:
            state.require(levels[to] < levels[state.label], "the pair can stay confused")


def check_packing(state: State, u: dict[str, int], w: dict[str, Potential], a: Fraction) -> None:
    """Claim 2. u ≥ 0;  Σ_{x∈G(y,s′|s)} uₓ ≤ w(s′) for every outcome;  Σₓ uₓ ≥ a·w(s)."""
    here = w[state.label]
    state.require(u.keys() <= state.inputs, "u is on a forbidden input")
    state.require(all(amount >= 0 for amount in u.values()), "u is negative")
    for (_, to), group in state.groups.items():
        load = sum(u.get(x, 0) for x in group)
        state.require(load <= w[to].at_least(here.exponent), "u overfills a group")
    state.require(sum(u.values()) >= a * here.mantissa, "u falls short of lower_growth")


def check_cover(
    state: State, weights: list[tuple[str, str, int]], w: dict[str, Potential], b: Fraction
) -> None:
    """Claim 3. z ≥ 0;  Σ_{G(y,s′|s)∋x} z(y,s′) ≥ 1 for every allowed x;  Σ z(y,s′)·w(s′) ≤ b·w(s).

    z is the weights divided by the least total that an input gets, so each input's sum is ≥ 1.
    """
    here = w[state.label]
    totals: Counter[str] = Counter()
    for y, to, weight in weights:
        state.require((y, to) in state.groups, "z is on an outcome out of reach")
        state.require(weight >= 0, "z is negative")
        totals.update(dict.fromkeys(state.groups[y, to], weight))
    least = min(totals[x] for x in state.inputs)
    state.require(least > 0, "z leaves an input uncovered")
    cost = sum(weight * w[to].at_most(here.exponent) for _, to, weight in weights)
    state.require(cost <= b * (least * here.mantissa << FAR), "z passes upper_growth")


def _proved_zero(channel: Channel, trap: set[str], progress: Progress) -> Bounds:
    require(trap and trap <= set(channel.states), "the confusing states are not this channel's")
    for done, state in enumerate(states_of(channel), 1):
        if state.label in trap:
            check_trap(state, trap)
        progress(done, len(channel.states))
    return Bounds(0.0, 0.0)


def check_trap(state: State, trap: set[str]) -> None:
    """Claim 4. Every two allowed inputs, equal or not, share an outcome that stays in the trap."""
    staying = [group for (_, to), group in state.groups.items() if to in trap]
    for x in sorted(state.inputs):
        confusable = set().union(*(group for group in staying if x in group))
        state.require(confusable == state.inputs, f"input {x!r} can escape")


def read_potential(entry: Document) -> Potential:
    """A state's w, which must be positive."""
    w = Potential(parse_whole(entry["w"]), read_whole(entry["exponent"]))
    require(w.mantissa > 0, "w must be positive")
    return w


def read_whole(number: int) -> int:
    """A JSON number that must be whole."""
    require(type(number) is int, "levels and exponents must be whole numbers")
    return number
