import random
from math import floor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, milp

import zeroerror as ze
from solver.lp import integer as integer_program
from solver.lp.basis import Basis
from solver.lp.simplex import Program
from tests import oracles
from tests.samples import channels, fixture


@pytest.mark.parametrize(
    ("channel", "values"),
    [
        (ze.load("cycle:q=5"), [1, 2, 5, 12]),
        (ze.load("cycle:q=7"), [1, 3, 10]),
        (ze.load("cycle:q=3"), [1, 1, 1, 1]),
        (ze.load("elias"), [1, 2, 5, 12, 30]),
        (fixture("isolated-erasures"), [1, 1, 2, 2, 4, 4, 8]),
    ],
)
def test_known_m(channel, values):
    solution = ze.solve_optimal(channel, len(values) - 1)
    assert [solution.M(n, channel.start) for n in range(len(values))] == values


@given(channels(max_states=3, max_inputs=3), st.integers(0, 3))
def test_m_agrees_with_a_search_of_the_game(channel, n):
    solution = ze.solve_optimal(channel, n)
    for state in channel.states:
        assert solution.M(n, state) == oracles.most_messages(channel, n, state)


@given(channels(max_inputs=7), st.integers(0, 150))
def test_m_is_at_most_w(channel, n):
    whole, rational = ze.solve_optimal(channel, n), ze.solve(channel, n)
    assert all(1 <= whole.M(n, s) <= floor(rational.W(n, s)) for s in channel.states)


def two_triangles():
    """Each triangle loses half a message to rounding, and a twin input makes the optimum a face."""
    cycles = [(0, x + at, (x + d) % 3 + at, 0) for at in (0, 3) for x in range(3) for d in (0, 1)]
    return ze.Channel([*cycles, (0, 6, 0, 0), (0, 6, 1, 0), (0, 7, 7, 0)])


def test_m_is_exact_far_beyond_a_float():
    solution, count = ze.solve_optimal(two_triangles(), 600), 1
    for n in range(1, 601):
        count += 2 * (3 * count // 2)
        assert solution.M(n, "0") == count
    assert count > 10**330


@pytest.mark.parametrize("cuts_per_input", [0, 4], ids=["branching", "cuts"])
@pytest.mark.parametrize("seed", range(25))
def test_integer_programs_agree_with_highs(seed, cuts_per_input, monkeypatch):
    monkeypatch.setattr(integer_program, "CUTS_PER_INPUT", cuts_per_input)
    rng, width = random.Random(seed), 12
    sets = [{y % width, *rng.sample(range(width), 3)} for y in range(18)]
    limits = [rng.randint(5, 8) for _ in sets]
    point = integer_program.IntegerProgram(Program(sets, width)).solve(limits, 10**5)
    matrix = np.array([[x in group for x in range(width)] for group in sets], dtype=int)
    best = milp(-np.ones(width), constraints=LinearConstraint(matrix, ub=limits), integrality=1)
    assert min(point) >= 0
    assert (matrix @ point <= limits).all()
    assert sum(point) == round(-best.fun)


def test_the_work_limit_is_reported_and_no_count_is_given():
    with pytest.raises(ze.ZeroErrorError, match=r"step 1 in state '0'.*work limit of 0 pivots"):
        ze.solve_optimal(two_triangles(), 3, work_limit=0)


def test_the_default_limit_allows_the_first_releases_pivots_whatever_they_cost(monkeypatch):
    assert integer_program.WORK_LIMIT >= 20_000
    monkeypatch.setattr(Basis, "size", 10**12)
    assert ze.solve_optimal(two_triangles(), 1).M(1, "0") == 3
    monkeypatch.setattr(integer_program, "WORK_LIMIT", 0)
    with pytest.raises(ze.ZeroErrorError, match="the work limit of 0 pivots"):
        ze.solve_optimal(two_triangles(), 1)
