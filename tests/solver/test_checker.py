import ast
import copy
import inspect
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import zeroerror as ze
from solver.visible import checker
from tests.samples import FIXTURES, channels, fixture, places


def assert_not_false(verdict, result):
    if verdict.valid:
        assert verdict.lower <= result.upper
        assert result.lower <= verdict.upper
    else:
        assert verdict.reason


@given(channels(), channels())
def test_another_channels_certificate_proves_nothing_false(channel, other):
    assert_not_false(ze.check(channel, ze.capacity(other).certificate()), ze.capacity(channel))


@given(channels(), st.data())
def test_tampering_never_proves_a_false_claim(channel, data):
    result = ze.capacity(channel)
    claim = result.certificate()
    if result.positivity.positive:  # aim at a false bound, and change the evidence to suit
        name, factor = data.draw(
            st.sampled_from([("lower_growth", 1.001), ("upper_growth", 0.999)])
        )
        claim[name] = str(Fraction(claim[name]) * Fraction(factor))
    else:
        claim["lower"] = 0.1
    junk = st.sampled_from([None, "0", "-1", "1", str(2**60), 0, 1, -(10**9), 10**9, [], {}, 0.5])
    for _ in range(data.draw(st.integers(0, 3))):
        open_places = [p for p in places(claim) if p[1] not in ("format", "version", "lower")]
        node, key = data.draw(st.sampled_from(open_places))
        node[key] = copy.copy(data.draw(junk))
    assert_not_false(ze.check(channel, claim), result)


def change(path, value):
    def apply(claim):
        for key in path[:-1]:
            claim = claim[key]
        claim[path[-1]] = value

    return apply


@pytest.mark.parametrize(
    ("tamper", "reason"),
    [
        (change(["lower"], 0.7), "lower is not proved"),
        (change(["upper"], 0.69), "upper is not proved"),
        (change(["upper"], float("nan")), "upper is not proved"),
        (change(["lower_growth"], "13/8"), "u falls short"),
        (change(["upper_growth"], "8/5"), "z passes upper_growth"),
        (change(["states", "1", "u", "0"], str(2**60)), "in state '1', u overfills"),
        (change(["states", "1", "u", "0"], "-1"), "u is negative"),
        (change(["states", "1", "u", "2"], "1"), "forbidden"),
        (change(["states", "1", "w"], "0"), "w must be positive"),
        (change(["states", "1", "level"], 9), "can stay confused"),
        (change(["states", "1", "pair"], ["0", "9"]), "not allowed"),
        (change(["covers"], {}), "covers are not this channel's"),
        (change(["covers", "1"], [["0", "0", "1"]]), "uncovered"),
        (change(["covers", "1"], [["1", "0", "1"]]), "out of reach"),
        (change(["covers"], {"0": [["1", "1", "1"]]}), "out of reach"),
        (change(["confusing_states"], ["0"]), "can escape"),
        (change(["confusing_states"], []), "not this channel's"),
        (change(["states"], 7), "malformed"),
    ],
)
def test_each_rejection_gives_its_reason(tamper, reason):
    channel = ze.load("example2")
    claim = ze.capacity(channel).certificate()
    tamper(claim)
    verdict = ze.check(channel, claim)
    assert not verdict
    assert reason in verdict.reason


def test_growth_alone_does_not_prove_the_triangle_positive():
    entry = {
        "level": 1,
        "pair": ["0", "1"],
        "w": "2",
        "exponent": 0,
        "u": dict.fromkeys("012", "1"),
    }
    claim = ze.capacity(ze.load("cycle:q=5")).certificate() | {
        "lower": 0.58,
        "upper": 0.59,
        "lower_growth": "3/2",
        "upper_growth": "3/2",
        "states": {"0": entry},
        "covers": {"0": [[y, "0", "1"] for y in "012"]},
    }
    assert "can stay confused" in ze.check(ze.load("cycle:q=3"), claim).reason


def test_the_checker_imports_none_of_the_search():
    nodes = ast.walk(ast.parse(inspect.getsource(checker)))
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert {name for name in modules if name.startswith("solver")} == {
        "solver.logarithms",
        "solver.evidence",
    }


def test_stored_certificates_still_check():
    assert ze.check(fixture("reducible"), FIXTURES / "v1/reducible.certificate.json")[:3] == (
        True,
        1,
        1,
    )
    assert ze.check(ze.load("cycle:q=3"), FIXTURES / "v1/triangle.certificate.json")[:3] == (
        True,
        0,
        0,
    )


def test_a_later_version_is_refused():
    channel = ze.load("example2")
    with pytest.raises(ze.ZeroErrorError, match="format version 3"):
        ze.check(channel, ze.capacity(channel).certificate() | {"version": 3})
