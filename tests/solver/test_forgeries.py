"""Certificates written by hand: true ones that hold with equality, and forgeries of each claim."""

import json
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import zeroerror as ze
from solver.visible.checker import FAR, Potential
from tests.samples import ring

HEADER = {"format": "zeroerror-certificate", "version": 1}


def entry(w=1, exponent=0, u=(1, 1), level=1, pair=("0", "1")):
    amounts = {str(x): str(amount) for x, amount in enumerate(u)}
    return {"level": level, "pair": list(pair), "w": str(w), "exponent": exponent, "u": amounts}


def certificate(states, covers, growths=(2, 2), bounds=(1, 1)):
    return HEADER | {
        "states": {str(s): each for s, each in enumerate(states)},
        "covers": {str(s): [list(map(str, z)) for z in cover] for s, cover in covers.items()},
        **dict(zip(("lower_growth", "upper_growth"), map(str, growths), strict=True)),
        **dict(zip(("lower", "upper"), bounds, strict=True)),
    }


def clean_cover(to):
    return [(0, to, 1), (1, to, 1)]


def trap(*states):
    return HEADER | {"lower": 0, "upper": 0, "confusing_states": list(states)}


BIT = ring([2])
ONE_BIT = certificate([entry()], {0: clean_cover(0)})
TWO_STATES = certificate([entry(), entry()], {0: clean_cover(1), 1: clean_cover(0)})


def test_inequalities_may_hold_with_equality():
    assert ze.check(BIT, ONE_BIT) == (True, 1, 1, None)


def test_the_proved_bounds_are_rounded_outward():
    claim = certificate([entry(u=(1, 1, 1))], {0: [(y, 0, 1) for y in range(3)]}, (3, 3), (1, 2))
    assert ze.check(ring([3]), claim) == (True, 1.584962500721156, 1.5849625007211563, None)


@pytest.mark.parametrize("growth", ["1", "1/2"])
def test_a_weak_bound_is_still_a_bound(growth):
    claim = ONE_BIT | {"lower_growth": growth, "lower": -1}
    claim["states"] = {"0": entry(u=(1, 0))}
    assert ze.check(BIT, claim).valid


def test_an_input_left_out_of_u_carries_nothing_and_z_may_be_zero():
    erasure = ze.Channel([*BIT.rows(), (0, 2, 0, 0), (0, 2, 2, 0)])
    claim = certificate([entry()], {0: [*clean_cover(0), (2, 0, 0)]})
    assert ze.check(erasure, claim) == (True, 1, 1, None)


def test_exponents_scale_the_potential():
    """w = (4, 2): the first state carries two bits, and the second none."""
    states = [entry(2, 1, (1, 1, 1, 1)), entry(2, 0, (4,), level=2, pair="00")]
    claim = certificate(states, {0: [(y, 1, 1) for y in range(4)], 1: [(0, 0, 1)]})
    assert ze.check(ring([4, 1]), claim) == (True, 1, 1, None)


def test_a_lower_exponent_leaves_less_room():
    """Were its fall ignored, this would prove C₀ ≥ 2 where it is 1."""
    states = [entry(1, 2, (2, 2)), entry(2, 0, (4, 4))]
    claim = certificate(states, TWO_STATES["covers"], (4, 8), (2, 3))
    assert ze.check(ring([2, 2]), claim).reason == "in state '0', u overfills a group"


def test_a_higher_exponent_costs_more():
    """Were its rise ignored, this would prove C₀ = 0 where it is 1."""
    states = [entry(4, 0, (2, 2)), entry(2, 2, (1, 0))]
    claim = certificate(states, TWO_STATES["covers"], ("1/2", 1), (-1, 0))
    assert ze.check(ring([2, 2]), claim).reason == "in state '0', z passes upper_growth"


def test_a_negative_weight_cannot_pay_for_the_others():
    """Input 0 has two outputs, and the one that is weighted −1 leads to a large w."""
    rows = [(0, 0, 0, 0), (0, 1, 1, 0), (0, 0, 2, 1), (1, 0, 0, 0), (1, 1, 1, 0)]
    covers = {0: [(0, 0, 2), (1, 0, 1), (2, 1, -1)], 1: clean_cover(0)}
    claim = certificate([entry(), entry(2)], covers, (1, 1), (0, 0))
    assert ze.check(ze.Channel(rows), claim).reason == "in state '0', z is negative"


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"lower": 1.0000000000000002}, "lower is not proved"),
        ({"upper": 0.9999999999999999}, "upper is not proved"),
        ({"lower": "0"}, "lower is not proved"),
        ({"upper": True}, "upper is not proved"),
        ({"lower_growth": "0"}, "a growth is not positive"),
        ({"upper_growth": "0"}, "a growth is not positive"),
        ({"lower_growth": f"{2**80 + 1}/{2**79}"}, "in state '0', u falls short of lower_growth"),
        ({"upper_growth": f"{2**80 - 1}/{2**79}"}, "in state '0', z passes upper_growth"),
        ({"states": {}}, "its states are not this channel's"),
        ({"states": {"0": entry(), "1": entry()}}, "its states are not this channel's"),
        ({"states": {"0": entry(w=0)}}, "w must be positive"),
        ({"states": {"0": entry(w=2)}}, "in state '0', u falls short of lower_growth"),
        ({"states": {"0": entry(u=(2, 0))}}, "in state '0', u overfills a group"),
        ({"states": {"0": entry(u=(1, -1))}}, "in state '0', u is negative"),
        ({"states": {"0": entry(u=(1, 1, 1))}}, "in state '0', u is on a forbidden input"),
        ({"states": {"0": entry(level=0.5)}}, "levels and exponents must be whole numbers"),
        ({"states": {"0": entry(exponent=True)}}, "levels and exponents must be whole numbers"),
        ({"states": {"0": entry(pair="00")}}, "in state '0', the pair can stay confused"),
        (
            {"states": {"0": entry(pair="02")}},
            "in state '0', the pair has an input that is not allowed",
        ),
        ({"covers": {}}, "its covers are not this channel's"),
        ({"covers": {"1": []}}, "its covers are not this channel's"),
        ({"covers": {"0": [["0", "0", "1"]]}}, "in state '0', z leaves an input uncovered"),
        ({"covers": {"0": [["2", "0", "1"]]}}, "in state '0', z is on an outcome out of reach"),
        (
            {"covers": {"0": [["0", "0", "2"], ["1", "0", "1"]]}},
            "in state '0', z passes upper_growth",
        ),
        (trap(), "the confusing states are not this channel's"),
        (trap("0", "1"), "the confusing states are not this channel's"),
        (trap("0"), "in state '0', input '0' can escape"),
        ({"states": {"0": {}}}, "the certificate is malformed: it lacks 'w'"),
    ],
)
def test_each_false_step_is_named(change, reason):
    assert ze.check(BIT, ONE_BIT | change) == (False, None, None, reason)


def test_only_the_proportions_of_z_matter():
    claim = certificate([entry(3, u=(3, 3))], {0: [(0, 0, 5), (1, 0, 2), (1, 0, 3)]})
    assert ze.check(BIT, claim).valid


def test_a_cover_must_stay_in_its_set():
    claim = TWO_STATES | {"covers": {"0": TWO_STATES["covers"]["0"]}}
    reason = "in state '0', z leads out of reach of the set A"
    assert ze.check(ring([2, 2]), claim).reason == reason


def test_a_set_that_is_never_left_bounds_the_capacity():
    rows = [*((0, x, x, 0) for x in range(4)), (1, 0, 0, 1), (1, 1, 1, 1)]
    claim = certificate([entry(), entry()], {1: clean_cover(1)})
    assert ze.check(ze.Channel(rows), claim) == (True, 1, 1, None)


def test_a_trap_must_hold_every_pair_inside_it():
    assert ze.check(ze.load("cycle:q=3"), trap("0")) == (True, 0, 0, None)
    assert not ze.check(ze.load("cycle:q=4"), trap("0"))
    assert ze.check(ring([1, 2]), trap("0")).reason == "in state '0', input '0' can escape"
    assert ze.check(ze.Channel([*BIT.rows(), (1, 0, 0, 1)]), trap("1")) == (True, 0, 0, None)


@given(st.integers(1, 2**300), st.integers(-FAR - 60, FAR + 60), st.integers(-9, 9))
def test_a_potential_is_bracketed_and_exact_within_reach(mantissa, rise, unit):
    w, true = Potential(mantissa, unit + rise), mantissa * Fraction(2) ** rise
    assert w.at_least(unit) == int(min(true, mantissa << FAR))
    if rise <= FAR:
        assert w.at_most(unit) == max(true * 2**FAR, mantissa)


def test_a_huge_exponent_takes_no_memory_and_proves_nothing():
    assert Potential(1, 10**18).at_least(0) == Potential(1, FAR).at_most(0) >> FAR == 2**FAR
    assert Potential(1, -(10**18)).at_most(0) == 1
    with pytest.raises(ze.ZeroErrorError, match=r"^z is on an outcome whose w is out of reach$"):
        Potential(1, FAR + 1).at_most(0)


@pytest.mark.parametrize(
    ("channel", "claim"), [(ring([2, 2]), TWO_STATES), (ring([1, 1]), trap("0", "1"))]
)
def test_progress_goes_by_states(channel, claim):
    reports = []
    assert ze.check(channel, claim, progress=lambda *report: reports.append(report))
    assert reports == [(1, 2), (2, 2)]


def test_a_file_is_read_and_another_document_is_refused(tmp_path):
    (tmp_path / "proof.json").write_text(json.dumps(ONE_BIT))
    assert ze.check(BIT, tmp_path / "proof.json")
    with pytest.raises(ze.ZeroErrorError, match=r"^this is not a zeroerror certificate"):
        ze.check(BIT, {"format": "zeroerror-code"})


def test_a_certificate_holds_only_under_its_own_assumptions():
    unknown, known = ze.hidden(BIT), ze.hidden(BIT, start="0")
    for_unknown, for_known = (ze.capacity(each).certificate() for each in (unknown, known))
    from_start = ze.capacity(BIT, start="0").certificate()
    proofs = [(BIT, ONE_BIT), (BIT, from_start), (unknown, for_unknown), (known, for_known)]
    verdicts = [ze.check(*proof) for proof in proofs]
    assert all(verdicts)
    assert [verdict.start for verdict in verdicts] == [None, "0", None, "0"]
    mixed = [(known, ONE_BIT), (BIT, for_known), (known, for_unknown), (unknown, for_known)]
    assert [ze.check(*proof).reason for proof in mixed] == [
        "it assumes that the receiver sees the state, which is hidden",
        "it is for a hidden state: give --hidden",
        "it is for an unknown start",
        "it is for the start '0': give --start",
    ]
