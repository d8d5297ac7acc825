"""What a `Solution` says, and what it refuses."""

from fractions import Fraction
from math import log2

import pytest

import zeroerror as ze
from solver.visible.solution import check_steps, count_table
from tests.samples import ring
from zeroerror_support import limits

E2 = ze.load("example2")


def test_counts_and_policies_of_states_whose_denominators_differ():
    """Two typewriters take turns. Their fractional packing numbers are 5/2 and 8/3."""
    rows = [(0, x, (x + slip) % 5, 1) for x in range(5) for slip in range(2)]
    rows += [(1, x, (x + slip) % 8, 0) for x in range(8) for slip in range(3)]
    solution = ze.solve(ze.Channel(rows), 3)
    assert [str(solution.W(n, 0)) for n in range(4)] == ["1", "5/2", "20/3", "50/3"]
    assert [str(solution.W(n, 1)) for n in range(4)] == ["1", "8/3", "20/3", "160/9"]
    assert solution.policy(1, 0) == dict.fromkeys("01234", Fraction(1, 5))
    halves = ze.solve(ze.Channel([*rows[:10], (1, 0, 0, 0)]), 1)
    assert (halves.W(1, 0), halves.W(1, 1)) == (Fraction(5, 2), 1)


def test_the_policy_depends_on_the_uses_to_go():
    solution = ze.solve(E2, 5)
    shares = [str(solution.policy(n, 1)["0"]) for n in range(1, 6)]
    assert shares == ["1/2", "1/3", "2/5", "3/8", "5/13"]


def test_the_policy_follows_the_quota_that_binds():
    """Both inputs can lead to the wide state, which has room for both only after one use."""
    rows = [("s", x, y, to) for x in (0, 1) for y, to in ((x, "narrow"), ("lost", "wide"))]
    rows += [("narrow", 0, 0, "narrow"), *(("wide", x, x, "wide") for x in range(3))]
    solution = ze.solve(ze.Channel(rows), 2)
    assert [str(solution.policy(n, "s")["0"]) for n in (1, 2)] == ["0", "1/2"]


def test_visits_go_on_past_the_steps():
    solution = ze.solve(ze.load("example1"), 0)
    assert [solution.V(n, "1") for n in range(6)] == [0, 1, 1, 2, 2, 3]


@pytest.mark.parametrize(
    ("method", "n", "allowed"),
    [("W", 3, "0 to 2"), ("policy", 3, "1 to 2"), ("V", 10**6 + 1, "0 to 1000000")],
)
def test_a_step_out_of_range_is_named(method, n, allowed):
    with pytest.raises(ze.ZeroErrorError, match=f"^n {n} is out of range.* from {allowed}$"):
        getattr(ze.solve(E2, 2), method)(n, "0")


def test_steps_are_checked():
    with pytest.raises(ze.ZeroErrorError, match=r"^steps -1 is out of range"):
        ze.solve(E2, -1)
    with pytest.raises(ze.ZeroErrorError, match=r"^too many steps"):
        ze.solve(E2, 10**7)


def test_the_logarithm_of_a_count():
    assert ze.solve(ze.load("cycle:q=5"), 3).log_count(3, 0) == pytest.approx(log2(125 / 8))


def test_a_table_has_the_first_states_and_both_ends_of_the_steps():
    channel = ring([2] * 5)
    header, rows = count_table("W", ze.solve(channel, 12).W, channel, 12)
    assert header == ["n", "W(n,0)", "W(n,1)", "W(n,2)", "W(n,3)"]
    shown = [[n, *[str(2**n)] * 4] for n in range(13)]
    assert rows == [*shown[:8], [], *shown[11:]]


def test_a_notebook_shows_that_table_under_the_bounds():
    solution = ze.solve(ring([2]), 3)
    assert repr(solution) == "<Solution 'unnamed' steps=3: 1.000000 ≤ C₀ ≤ 1.000000>"
    table = count_table("W", solution.W, solution.channel, 3)
    assert solution._repr_html_() == table.html(repr(solution))


def test_progress_goes_by_steps():
    reports = []
    ze.solve(E2, 3, progress=lambda *report: reports.append(report))
    assert reports == [(1, 3), (2, 3), (3, 3)]


def test_a_game_that_was_played_is_not_played_again():
    game = ze.positivity(E2)
    assert ze.Solution(E2, 1, game=game).positivity is game


def test_the_tables_are_sized_up_before_the_work_and_measured_during_it(monkeypatch):
    sizes = []
    monkeypatch.setattr(limits, "TABLE_BYTES", type("Limit", (), {"check": sizes.append}))
    channel = ring([256, 256])
    check_steps(channel, 4, numbers_per_state=3)
    ze.solve(channel, 4)
    assert sizes == [4 * 2 * 3 * (48 + 2), 4 * 2 * (48 + 2), 2, 6, 12, 20]
