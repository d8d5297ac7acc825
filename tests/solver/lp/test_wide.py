import pickle
import random
import subprocess
import sys
import threading
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from flint import fmpq_mat
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import zeroerror as ze
from solver.lp import factored_basis, factors, highs, simplex
from solver.lp.basis import constraint
from solver.lp.factored_basis import FactoredBasis
from solver.lp.factors import Singular
from solver.lp.integer import IntegerProgram
from solver.lp.interruptible import no_heartbeat, run_interruptibly
from solver.lp.proposals import Proposer
from solver.lp.simplex import Program
from tests.samples import channels

SETTINGS = {
    "as it is": [],
    "dense": [(factors, "ALWAYS_SPARSE", 0)],
    "never inverted": [
        (factored_basis, "INVERSE_PER_TERM", 0),
        (factored_basis, "EMPTY_ROWS_PER_COLUMN", 0),
    ],
}


def all_wide(patch, setting="as it is"):
    for change in [(simplex, "WIDEST_UNAIDED_SPARSE", 0), *SETTINGS[setting]]:
        patch.setattr(*change)


@st.composite
def small_programs(draw, widest=5):
    """Groups, their width, and quotas that are tied, nearly tied or far apart."""
    width = draw(st.integers(1, widest))
    group = st.sets(st.integers(0, width - 1), min_size=min(2, width), max_size=4).map(sorted)
    groups = draw(st.lists(group, min_size=1, max_size=width + 1))
    groups += [[x] for x in range(width) if not any(x in group for group in groups)]
    sizes = draw(st.sampled_from([[0], [2**300], [0, 2**300, 2**300 + 2**150, 2**600]]))
    quota = st.builds(int.__add__, st.sampled_from(sizes), st.integers(1, 3))
    return groups, width, [draw(quota) for _ in groups]


def typewriter(width, window=2, first=0):
    return [[first + (y + d) % width for d in range(window)] for y in range(width)]


def random_groups(width, count, size=2, seed=0, bipartite=False):
    rng = random.Random(seed)
    groups = [rng.sample(range(width), size) for _ in range(count)]
    groups = [group for group in groups if not bipartite or sum(group) % 2]
    return groups + [[x] for x in range(width) if not any(x in group for group in groups)]


def channel_of(groups):
    return ze.Channel((0, x, y, 0) for y, group in enumerate(groups) for x in group)


def fractions(solved):
    basis, point = solved
    return [Fraction(value, basis.denominator) for value in point]


def best_of_all_vertices(groups, width, quotas):
    sides = [[int(x in group) for x in range(width)] for group in groups]
    sides += [[-(x == y) for x in range(width)] for y in range(width)]
    limits, vertices = quotas + [0] * width, []
    for chosen in combinations(range(len(sides)), width):
        matrix = fmpq_mat([sides[at] for at in chosen])
        if matrix.det():
            u = matrix.solve(fmpq_mat([[limits[at]] for at in chosen]))
            loads = (fmpq_mat(sides) * u).entries()
            if all(load <= limit for load, limit in zip(loads, limits, strict=True)):
                vertices.append([Fraction(int(v.p), int(v.q)) for v in u.entries()])
    return min(vertices, key=lambda u: (-sum(u), u))


def least_by_linprog(groups, width):
    """One program for the total, and then one for each variable in turn."""
    matrix = [[x in group for x in range(width)] for group in groups]
    most = -linprog(-np.ones(width), matrix, np.ones(len(groups))).fun
    bounds = [(0, None)] * width
    for x in range(width):
        found = linprog(np.eye(width)[x], matrix, np.ones(len(groups)), [[1] * width], most, bounds)
        bounds[x] = (found.fun, found.fun)
    return [least for least, _ in bounds]


@pytest.fixture
def no_pivots(monkeypatch):
    monkeypatch.setattr(Program, "by_pivots", lambda *_: pytest.fail("it fell back on pivots"))


@pytest.mark.parametrize("setting", SETTINGS)
@given(small_programs())
def test_proposals_alone_reach_the_least_optimal_vertex(setting, drawn):
    groups, width, quotas = drawn
    with pytest.MonkeyPatch.context() as patch:
        all_wide(patch, setting)
        patch.delattr(Program, "by_pivots")
        assert fractions(Program(groups, width).solve(quotas)) == best_of_all_vertices(*drawn)


@pytest.mark.parametrize("setting", SETTINGS)
@settings(max_examples=30)
@given(small_programs(), st.randoms(use_true_random=True))
def test_bad_proposals_cannot_change_the_vertex(setting, drawn, rng):
    groups, width, quotas = drawn

    def propose(*_):
        return rng.sample(range(-width, len(groups)), width) if rng.random() < 0.9 else None

    with pytest.MonkeyPatch.context() as patch:
        all_wide(patch, setting)
        patch.setattr(Proposer, "propose", propose)
        program = Program(groups, width)
        for each in (quotas, quotas[::-1], [1] * len(groups)):
            assert fractions(program.solve(each)) == best_of_all_vertices(groups, width, each)


@pytest.mark.parametrize("setting", SETTINGS)
@given(small_programs(widest=9), st.randoms(use_true_random=True))
def test_factors_agree_with_the_inverse(setting, drawn, rng):
    groups, width, quotas = drawn
    program, names = Program(groups, width), range(-width, len(groups))
    with pytest.MonkeyPatch.context() as patch:
        all_wide(patch, setting)
        for tight in [program.solve(quotas)[0].tight, *(rng.sample(names, width) for _ in "abc")]:
            sides = [constraint(program.rows, name) for name in tight]
            matrix = fmpq_mat([[side.get(x, 0) for x in range(width)] for side in sides])
            if not matrix.det():
                with pytest.raises(Singular):
                    FactoredBasis(tight, sides)
                continue
            basis = FactoredBasis(tight, sides)
            plain = basis.inverted()
            columns = matrix.inv().transpose().tolist()
            assert [[c.get(x, 0) for x in range(width)] for c in plain.columns] == [
                [entry * scale for entry in column]
                for column, scale in zip(columns, plain.scales, strict=True)
            ]
            vertex = fractions((plain, plain.vertex(quotas)))
            assert fractions((basis, basis.vertex(quotas))) == vertex
            assert basis.prices(program.total) == plain.prices(program.total)
            assert (basis.improvement() is None) == (plain.under_ceiling(len(groups)) is plain)
            for name in names:
                ours, theirs = (
                    b.pivot(name, constraint(program.rows, name)) for b in (basis, plain)
                )
                assert (ours and ours.tight) == (theirs and theirs.tight)


@pytest.mark.parametrize(
    "groups",
    [
        typewriter(50),
        typewriter(52, 4),
        random_groups(60, 140, bipartite=True),
        random_groups(60, 70),
        random_groups(60, 40, size=3),
    ],
    ids=["even cycle", "typewriter", "bipartite", "graph", "triples"],
)
def test_the_tie_rule_on_programs_that_are_really_wide(groups, no_pivots):
    width = 1 + max(map(max, groups))
    point = fractions(Program(groups, width).solve([1] * len(groups)))
    assert list(map(float, point)) == pytest.approx(least_by_linprog(groups, width), abs=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_quotas_that_floats_cannot_tell_apart(seed, monkeypatch):
    rng, groups = random.Random(seed), random_groups(60, 120, seed=seed)
    quotas = [2**400 + rng.randrange(2) * 2**200 + rng.randrange(3) for _ in groups]
    program = Program(groups, 60)
    expected = fractions(program.by_pivots(quotas, None))
    monkeypatch.delattr(Program, "by_pivots")
    assert fractions(program.solve(quotas)) == expected


@pytest.mark.parametrize("setting", ["dense", "never inverted"])
@settings(max_examples=15)
@given(channels(max_states=3, max_inputs=6))
def test_every_result_is_the_same_by_the_wide_way(setting, channel):
    def results():
        solution = ze.solve(channel, 4)
        policies = [(solution.W(4, s), solution.policy(4, s)) for s in channel.states]
        return (
            policies,
            ze.solve_optimal(channel, 4).splits,
            ze.capacity(channel).minimal_polynomial,
        )

    expected = results()
    with pytest.MonkeyPatch.context() as patch:
        all_wide(patch, setting)
        assert results() == expected


@pytest.mark.parametrize("seed", [1, 3, 4])
def test_putting_off_the_pivots_does_not_change_a_split(seed):
    rng, groups = random.Random(seed), random_groups(50, 100, seed=seed)
    eager = Program(groups, 50)
    eager.is_wide = False
    ours, theirs = IntegerProgram(Program(groups, 50)), IntegerProgram(eager)
    for choices in ([2, 4], [2], [3], [4, 6], [5], [1]):
        quotas = [rng.choice(choices) for _ in groups]
        assert ours.solve(quotas, None) == theirs.solve(quotas, None)


def test_a_cycle_of_thousands_of_inputs_and_its_codes(no_pivots):
    channel = ze.load("cycle:q=5001")
    paper, optimal = ze.PaperCode(channel, 2), ze.OptimalCode(channel, 2)
    assert paper.solution.W(2, "0") == Fraction(5001, 2) ** 2
    assert set(paper.solution.policy(2, "0").values()) == {Fraction(1, 5001)}
    assert optimal.messages == 5001 * 2500 // 2
    assert [ze.run(code, trials=3, seed=0).errors for code in (paper, optimal)] == [0, 0]


def test_cuts_on_a_program_too_wide_for_its_inverse():
    channel = channel_of(typewriter(501) + typewriter(503, first=501))
    assert ze.solve_optimal(channel, 1).M(1, "0") == 250 + 251


def test_a_wide_solution_can_go_to_another_process():
    solution = ze.solve(channel_of(random_groups(60, 90, size=10)), 2, progress=lambda *_: None)
    assert pickle.loads(pickle.dumps(solution)).policy(2, "0") == solution.policy(2, "0")


@pytest.mark.parametrize("solve", [ze.solve, ze.solve_optimal])
def test_a_wide_step_reports_before_it_ends(solve):
    seen = []
    solve(ze.load("cycle:q=101"), 2, progress=lambda *report: seen.append(report))
    assert (seen[0], seen[-1]) == ((0, 2), (2, 2))
    assert seen == sorted(seen)


def test_a_wait_that_is_cut_short_cancels_its_call():
    cancelled, ended = threading.Event(), []

    def interrupt():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_interruptibly(lambda: ended.append(cancelled.wait(20)), cancelled.set, interrupt)
    assert ended == [True]
    with pytest.raises(ZeroDivisionError):
        run_interruptibly(lambda: 1 / 0, cancelled.set, no_heartbeat)


def test_ctrl_c_stops_highs_short_of_the_optimum():
    def interrupt():
        raise KeyboardInterrupt

    groups = highs.SparseRows.of_groups(random_groups(2000, 3000, size=20), 2000)
    program = highs.LinearProgram(groups, highs.WARM_STARTS, interrupt)
    program.set_gains(np.ones(2000))
    program.bound_rows(np.ones(len(groups.starts) - 1))
    with pytest.raises(KeyboardInterrupt):
        program.solve()
    assert program._highs.getModelStatus().name == "kInterrupt"


def test_highs_is_imported_only_for_a_wide_program():
    script = """
import sys, zeroerror as ze
for q in (47, 49):
    ze.solve(ze.load(f"cycle:q={q}"), 2), ze.solve_optimal(ze.load(f"cycle:q={q}"), 2)
    print("highspy" in sys.modules, "scipy.optimize" in sys.modules)
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert done.stdout.split() == ["False", "False", "True", "False"]
