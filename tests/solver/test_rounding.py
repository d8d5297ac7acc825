"""Every bound is rounded away from the truth, and by no more than it must be."""

import math
from decimal import Context
from fractions import Fraction

import numpy as np
import pytest
from flint import arb
from hypothesis import given
from hypothesis import strategies as st

import zeroerror as ze
from solver.logarithms import enclose, log2_bounds, precision
from solver.visible.growth import prove
from solver.visible.search.extended import ExtendedFloats
from solver.visible.search.operator import Cover
from solver.visible.search.search import Proposal
from tests.samples import channels, ring
from zeroerror_support.numerals import between, outward, rounded_down

WIDE = Context(prec=80)
ONE = 2**46
"""The mantissa that stands for w = 1/2 · 2^exponent."""


def floats_around(number, per=1):
    """The two floats nearest to log₂(number) / per, which is irrational, by Decimal."""
    natural = WIDE.ln(WIDE.divide(number.numerator, number.denominator))
    true = WIDE.divide(natural, WIDE.multiply(WIDE.ln(2), per))
    near = float(true)
    return tuple(sorted([near, math.nextafter(near, math.inf if near < true else -math.inf)]))


@given(st.integers(1, 10**20), st.integers(0, 70), st.integers(1, 9), st.booleans())
def test_a_logarithm_lies_between_neighbouring_floats(half, shift, per, inverted):
    number = Fraction(2 * half + 1, 2**shift) ** (-1 if inverted else 1)
    assert log2_bounds(number, per) == floats_around(number, per)


@pytest.mark.parametrize("power", [-70, -1, 0, 1, 3, 5000])
def test_a_power_of_two_has_an_exact_logarithm(power):
    assert log2_bounds(Fraction(2) ** power) == (power, power)
    assert log2_bounds(Fraction(2) ** power, 4) == (power / 4, power / 4)


def test_a_ball_is_enclosed_whole():
    with precision():
        lower, upper = enclose(arb(1, 0.25))
    assert 0.74 < lower <= 0.75 < 1.25 <= upper < 1.26


def test_a_solutions_bounds_are_rounded_outward():
    solution = ze.solve(ze.load("example2"), 6)
    assert solution.bounds(4) == (floats_around(5, 4)[0], 0.75)
    assert solution.bounds() == (floats_around(13, 6)[0], floats_around(21, 6)[1])
    assert solution.bounds(1) == (0, 1)
    assert ze.solve(ze.load("cycle:q=5"), 2).bounds() == floats_around(Fraction(5, 2))


def test_bounds_before_any_step_and_where_the_pair_game_fails():
    assert ze.solve(ring([3]), 2).bounds(0) == (0, floats_around(3)[1])
    assert ze.solve(ze.load("cycle:q=3"), 2).bounds() == (0, 0)


@pytest.mark.parametrize("n", [-1, 3])
def test_there_are_no_bounds_past_the_steps(n):
    with pytest.raises(ze.ZeroErrorError, match=f"^n {n} is out of range: it must be from 0 to 2"):
        ze.solve(ring([2]), 2).bounds(n)


@given(st.floats(0, 20), st.integers(1, 16))
def test_printed_bounds_are_the_nearest_that_are_still_true(value, places):
    lower, upper = map(Fraction, outward(value, value, places))
    assert lower == Fraction(math.floor(Fraction(value) * 10**places), 10**places)
    assert upper == Fraction(math.ceil(Fraction(value) * 10**places), 10**places)


def test_printed_bounds_have_six_places_and_no_exponent():
    assert outward(1 / 3, 2 / 3) == ("0.333333", "0.666667")
    assert between(1 / 3, "C₀", 2 / 3) == "0.333333 ≤ C₀ ≤ 0.666667"
    assert rounded_down(2 / 3) == "0.666666"
    assert between(0, "C", 1e-12, 10) == "0.0000000000 ≤ C ≤ 0.0000000001"


def proposal(channel, mantissa, exponent, rates, policy, weights, core=None):
    a = channel.arrays
    cover = Cover(np.arange(len(weights)), a.outcome_states(), a.outcome_next, np.array(weights))
    w = ExtendedFloats(np.array(mantissa), np.array(exponent))
    core = np.array(core or [True] * a.states)
    return Proposal(w, np.array(rates, dtype=float), np.array(policy), cover, core)


@given(channels(), st.data())
def test_any_proposal_gives_exactly_what_its_integers_prove(channel, data):
    def draw(values, count):
        return data.draw(st.lists(values, min_size=count, max_size=count))

    a, views = channel.arrays, [channel.view(s) for s in range(len(channel.states))]
    found = proposal(
        channel,
        draw(st.floats(0.5, 1, exclude_max=True), a.states),
        draw(st.integers(-3, 3) | st.integers(-90, 90), a.states),
        draw(st.floats(-2, 40), a.states),
        [x / len(view.inputs) for view in views for x in draw(st.floats(0, 1), len(view.inputs))],
        draw(st.floats(0.01, 1) | st.just(1e30), len(a.outcome_next)),
    )
    proof = prove(a, found)
    w = [int(m) << int(e) for m, e in zip(proof.mantissa, proof.exponent, strict=True)]
    z, growths, costs = proof.weights.tolist(), [], []
    for s, view in enumerate(views):
        packing = proof.packing[a.state_choices[s] : a.state_choices[s + 1]].tolist()
        u = [amount << int(proof.exponent[s]) for amount in packing]
        assert min(u) >= 0
        assert all(sum(u[x] for x in o.group) <= w[o.next] for o in view.outcomes)
        growths.append(Fraction(sum(u), w[s]))
        least = min(sum(z[o.number] for o in view.outcomes if x in o.group) for x in range(len(u)))
        costs.append(Fraction(sum(z[o.number] * w[o.next] for o in view.outcomes), least * w[s]))
    assert min(growths) - Fraction(1, 2**60) < proof.lower <= min(growths)
    assert max(costs) <= proof.upper < max(costs) + Fraction(1, 2**50)


def test_a_perfect_proposal_loses_nothing():
    channel = ring([4, 1])
    found = proposal(channel, [0.5, 0.5], [8, 7], [1, 1], [0.25] * 4 + [1], [1.0] * 4 + [3.0])
    proof = prove(channel.arrays, found)
    assert (proof.lower, proof.upper) == (2, 2)
    assert (proof.mantissa.tolist(), proof.exponent.tolist()) == ([ONE, ONE], [1, 0])
    assert proof.packing.tolist() == [ONE // 2] * 4 + [2 * ONE]
    assert proof.weights.tolist() == [2 * ONE] * 5


def test_only_an_overfull_group_is_trimmed():
    channel = ring([3])
    found = proposal(channel, [0.5], [0], [1], [0.75, 0.25, 0], [1.0] * 3)
    assert prove(channel.arrays, found).packing.tolist() == [ONE, ONE // 2, 0]


def test_a_far_greater_potential_leaves_room_for_the_greatest_growth():
    channel = ring([1, 1])
    found = proposal(channel, [0.75, 0.5], [0, 90], [14, 0], [1, 1], [1.0, 1.0])
    assert prove(channel.arrays, found).packing.tolist() == [3 * ONE // 2 << 14, 0]


def test_a_cost_too_small_to_tell_is_rounded_up_to_one_unit():
    channel = ze.Channel([(0, 0, 0, 1), (0, 1, 1, 0), (1, 0, 0, 1)])
    found = proposal(channel, [0.5, 0.5], [90, 0], [0, 0], [0, 1, 1], [1.0] * 3)
    assert prove(channel.arrays, found).upper == 1 + Fraction(1, 2**60)


def test_covers_are_summed_as_integers():
    """In floats, these 129 weights would lose the last."""
    channel = ze.Channel((0, 0, y, 0) for y in range(129))
    weights = [1.0] * 128 + [2**-47]
    assert prove(channel.arrays, proposal(channel, [0.5], [0], [0], [1], weights)).upper == 1


def test_the_upper_bound_is_about_the_core_alone():
    rows = [*((0, x, x, x % 2) for x in range(4)), (1, 0, 0, 1), (1, 1, 1, 1), (1, 1, 2, 0)]
    channel = ze.Channel(rows)
    policy = [0.25] * 4 + [0.5] * 2
    found = proposal(channel, [0.5, 0.5], [0, 0], [2, 1], policy, [1.0] * 7, [False, True])
    proof = prove(channel.arrays, found)
    assert (proof.upper, proof.outcomes.tolist(), proof.core.tolist()) == (2, [4, 5], [False, True])


def test_an_uncovered_input_proves_no_upper_bound():
    channel = ring([2])
    with pytest.raises(ze.ZeroErrorError, match=r"^the search lost too much precision.* bound$"):
        prove(channel.arrays, proposal(channel, [0.5], [0], [1], [0.5, 0.5], [1.0, 1e-30]))
