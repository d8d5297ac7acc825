"""The stream code's tables, and the rate that they guarantee, against their definitions."""

from fractions import Fraction
from math import log2
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import zeroerror as ze
from codec.visible.stream_tables import LOW, WEIGHT_BITS, StreamTables, proved_rate, quantise
from tests.samples import channels, ring

WHOLE = 2**WEIGHT_BITS
HALF = WHOLE // 2


def tables(weights, mantissa=(1,), exponent=(0,)):
    return StreamTables(*map(np.array, (weights, mantissa, exponent)))


def weights_from(*packings):
    proof = SimpleNamespace(packing=np.concatenate(packings), mantissa="w", exponent="e")
    weights, *potential = quantise(ring(list(map(len, packings))).arrays, proof)
    assert potential == ["w", "e"]
    return weights.tolist()


@given(st.lists(st.lists(st.integers(0, 9), min_size=1).filter(any), min_size=1, max_size=4))
def test_what_rounding_leaves_goes_to_the_large_shares_in_turn(packings):
    expected = []
    for packing in packings:
        weights = [amount * WHOLE // sum(packing) for amount in packing]
        large = [x for x, weight in enumerate(weights) if 2 * weight >= max(weights)]
        for turn in range(WHOLE - sum(weights)):
            weights[large[turn % len(large)]] += 1
        expected += weights
    assert weights_from(*([amount << 55 for amount in each] for each in packings)) == expected


def test_a_share_of_half_the_largest_counts_as_large():
    assert weights_from([1, 2]) == [WHOLE // 3 + 1, 2 * WHOLE // 3]


def test_a_share_just_short_of_a_whole_weight_is_rounded_down():
    assert weights_from([2**58 - 1, 3 * 2**58 + 1]) == [WHOLE // 4 - 1, 3 * WHOLE // 4 + 1]


def test_the_span_bounds_the_range_of_the_potential():
    assert tables([], [3, 13], [7, 2]).span == 5 + 3
    assert tables([], [5, 5], [4, 4]).span == 1


def least_growth(channel, weights, mantissa, exponent):
    """By the worst that the remainder can do, at the least count that is ever split."""
    w, growths = [int(m) << int(e) for m, e in zip(mantissa, exponent, strict=True)], []
    for s, first in enumerate(channel.arrays.state_choices[:-1]):
        view = channel.view(s)
        own = weights[first : first + len(view.inputs)].tolist()
        for outcome in view.outcomes:
            group = [own[x] for x in outcome.group]
            kept = Fraction(sum(group), WHOLE) + Fraction(WHOLE, LOW) * (max(own) in group)
            if kept:
                growths.append(Fraction(w[outcome.next], w[s]) / min(kept, 1))
    return min(growths)


@given(channels(max_inputs=7), st.data())
def test_the_guarantee_is_the_least_growth(channel, data):
    def draw(values, count):
        return np.array(data.draw(st.lists(values, min_size=count, max_size=count)))

    a = channel.arrays
    proof = SimpleNamespace(
        packing=draw(st.integers(10, 13), len(a.choice_input)),
        mantissa=draw(st.integers(2**46, 2**46 + 2**44), a.states),
        exponent=draw(st.sampled_from([3, 3, 3, 4]), a.states),
    )
    made = quantise(a, proof)
    if (growth := least_growth(channel, *made)) > 1 + 1e-15:
        assert proved_rate(a, made) == pytest.approx(log2(growth), abs=1e-14)
    else:
        with pytest.raises(ze.ZeroErrorError, match="no positive rate"):
            proved_rate(a, made)


def test_the_remainder_is_counted_against_the_guarantee():
    rate = proved_rate(ring([2]).arrays, tables([HALF, HALF]))
    assert 1 - 2e-7 < rate < 1 - 1e-7
    assert isinstance(rate, Fraction)


def test_the_guarantee_is_rounded_down():
    """The second state keeps every candidate, and w grows by exactly 3/2."""
    rate = proved_rate(ring([4, 1]).arrays, tables([HALF // 2] * 4 + [WHOLE], [3, 2], [0, 0]))
    assert rate == 0.5849625007211561


def test_an_input_that_is_never_sent_costs_nothing():
    channel = ze.Channel([(0, 0, 0, 0), (0, 1, 1, 0), (0, 2, 2, 1), (1, 0, 0, 0)])
    assert proved_rate(channel.arrays, tables([HALF, HALF, 0, WHOLE], [1, 1], [2**40 - 1, 0])) > 0.9


@pytest.mark.parametrize(("fall", "has_a_rate"), [(60, True), (61, False)])
def test_the_exponent_may_fall_by_sixty_bits(fall, has_a_rate):
    made = tables([HALF // 2] * 4 + [WHOLE], [1, 2 ** (fall - 1)], [fall, 0])
    if has_a_rate:
        assert proved_rate(ring([4, 1]).arrays, made) == pytest.approx(1, abs=1e-6)
    else:
        with pytest.raises(ze.ZeroErrorError, match="no positive rate"):
            proved_rate(ring([4, 1]).arrays, made)


def test_tables_that_separate_nothing_are_refused():
    cause = "^the stream code's tables guarantee no positive rate on this channel$"
    with pytest.raises(ze.ZeroErrorError, match=cause):
        proved_rate(ring([2]).arrays, tables([WHOLE, 0]))


@pytest.mark.parametrize(
    "misfit",
    [
        tables([HALF, HALF]),
        tables([HALF, HALF, 1]),
        tables([HALF, HALF + 1, -1]),
        tables([2**63 - 1, 2**63 - 1, WHOLE + 2]),
        tables([HALF, HALF, 0], mantissa=[0]),
        tables([HALF, HALF, 0], mantissa=[1, 1]),
        tables([HALF, HALF, 0], mantissa=[1, 1], exponent=[0, 0]),
        tables([HALF, HALF, 0], exponent=[-1]),
        tables([HALF, HALF, 0], exponent=[2**40]),
    ],
)
def test_tables_that_do_not_fit_are_refused(misfit):
    with pytest.raises(
        ze.ZeroErrorError, match=r"^the stream code's tables do not fit its channel$"
    ):
        proved_rate(ring([3]).arrays, misfit)
