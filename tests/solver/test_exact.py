from decimal import Context, Decimal
from fractions import Fraction
from math import log2

import pytest
from hypothesis import given
from hypothesis import strategies as st

import zeroerror as ze
from experiments.tangled import tangled
from solver.logarithms import log2_bounds
from solver.lp.simplex import programs
from tests import oracles
from tests.samples import channels, fixture


@pytest.mark.parametrize(
    ("name", "state", "values"),
    [
        ("example1", "0", [2 ** (n // 2) for n in range(130)]),
        ("example1", "1", [2 ** ((n + 1) // 2) for n in range(130)]),
        ("example2", "0", [1, 1, 2, 3, 5, 8]),
        ("example2", "1", [1, 2, 3, 5, 8, 13]),
        ("example3", "0", [1, 3, 6, 13, 28, 60]),
        ("example3", "1", [1, 2, 4, 9, 19, 41]),
        ("example3", "2", [1, 1, 3, 6, 13, 28]),
        *((f"cycle:q={q}", "0", [Fraction(q, 2) ** n for n in range(80)]) for q in range(3, 10)),
    ],
)
def test_known_w(name, state, values):
    solution = ze.solve(ze.load(name), len(values) - 1)
    assert [solution.W(n, state) for n in range(len(values))] == values


def test_known_policies():
    solution = ze.solve(ze.load("example2"), 60)
    assert solution.policy(5, "1") == {"0": Fraction(5, 13), "1": Fraction(8, 13)}
    assert solution.policy(60, "0") == {"0": 0, "1": 1}
    assert solution.policy(60, "1")["0"] == pytest.approx((3 - 5**0.5) / 2)
    solution = ze.solve(ze.load("example3"), 50)
    rows = [[round(float(p), 4) for p in solution.policy(50, s).values()] for s in "012"]
    assert rows == [[0.4656, 0.3177, 0.2168], [0, 0.3177, 0.6823], [0, 0, 1]]


@given(channels(max_inputs=7))
def test_w_agrees_with_linprog(channel):
    solution, w = ze.solve(channel, 3), dict.fromkeys(channel.states, 1)
    for n in (1, 2, 3):
        w = oracles.step_by_linprog(channel, w)
        assert {s: float(solution.W(n, s)) for s in w} == pytest.approx(w)


@given(channels(), st.integers(1, 60))
def test_the_policy_attains_the_papers_max_min(channel, n):
    solution = ze.solve(channel, n)
    for state, outcomes in oracles.groups(channel).items():
        policy = solution.policy(n, state)
        assert sum(policy.values()) == 1
        assert min(policy.values()) >= 0
        masses = {outcome: sum(policy[x] for x in group) for outcome, group in outcomes.items()}
        worst = min(solution.W(n - 1, to) / mass for (_, to), mass in masses.items() if mass)
        assert worst == solution.W(n, state)


@given(channels(), st.integers(0, 8), st.integers(0, 8))
def test_least_w_is_super_and_greatest_w_is_sub_multiplicative(channel, n, m):
    solution = ze.solve(channel, n + m)
    w = {k: [solution.W(k, s) for s in channel.states] for k in (n, m, n + m)}
    assert min(w[n + m]) >= min(w[n]) * min(w[m])
    assert max(w[n + m]) <= max(w[n]) * max(w[m])
    assert all(later >= earlier >= 1 for later, earlier in zip(w[n + m], w[n], strict=True))


@given(channels(max_inputs=7), st.data())
def test_t_is_monotone_homogeneous_and_has_no_memory(channel, data):
    vectors = st.lists(
        st.integers(1, 9), min_size=len(channel.states), max_size=len(channel.states)
    )
    w, extra = data.draw(vectors), data.draw(vectors)
    for (used, targets), (fresh, _) in zip(programs(channel), programs(channel), strict=True):

        def point(program, values, targets=targets):
            basis, vertex = program.solve([values[to] for to in targets])
            return [Fraction(value, basis.denominator) for value in vertex]

        above = point(used, [a + b - 1 for a, b in zip(w, extra, strict=True)])
        assert sum(above) >= sum(point(used, w))
        assert point(used, [value * 10**30 for value in w]) == [u * 10**30 for u in point(fresh, w)]


@given(channels(max_inputs=7), st.integers(1, 4))
def test_a_start_from_highs_leads_to_the_same_policy(channel, n):
    unaided = ze.solve(channel, n)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("solver.lp.simplex.WIDEST_UNAIDED", 0)
        aided = ze.solve(channel, n)
    assert all(aided.policy(n, s) == unaided.policy(n, s) for s in channel.states)


def test_a_state_with_hundreds_of_inputs():
    channel = tangled(1, inputs=200, outcomes=300)
    assert ze.solve(channel, 1).W(1, "0") == pytest.approx(
        oracles.step_by_linprog(channel, {"0": 1})["0"]
    )


def test_bounds():
    assert ze.solve(ze.load("example1"), 8).bounds() == (0.5, 0.5)
    assert ze.solve(ze.load("example2"), 5).bounds() == pytest.approx((3 / 5, log2(13) / 5))
    assert ze.solve(fixture("reducible"), 300).bounds() == pytest.approx((1, log2(3)))
    assert ze.solve(ze.load("cycle:q=3"), 9).bounds() == (0, 0)


@given(st.integers(1, 10**40), st.integers(1, 9))
def test_logarithms_are_rounded_outward(number, per):
    wide = Context(prec=80)
    true = wide.divide(wide.ln(number), wide.multiply(wide.ln(2), per))
    lower, upper = log2_bounds(number, per)
    assert wide.subtract(Decimal(lower), true) < 1e-70 > wide.subtract(true, Decimal(upper))
    assert upper - lower < 1e-13


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda c: ze.solve(c, -1), "steps -1 is out of range"),
        (lambda c: ze.solve(c, 2.5), "steps must be a whole number"),
        (lambda c: ze.solve(c, 10**12), "too many steps.*limit is 1,000,000"),
        (lambda c: ze.solve(c, 10**6), "too many bytes of tables"),
        (lambda c: ze.solve("example2", 1), "expected a Channel"),
        (lambda c: ze.solve(c, 2).W(3, "0"), "n 3 is out of range"),
        (lambda c: ze.solve(c, 2).W(1, "x"), "unknown state 'x'"),
        (lambda c: ze.solve(c, 2).policy(0, "0"), "n 0 is out of range"),
    ],
)
def test_bad_arguments(call, cause):
    with pytest.raises(ze.ZeroErrorError, match=cause):
        call(ze.load("example2"))
