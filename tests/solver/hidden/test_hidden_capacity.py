import json
from collections import Counter
from itertools import pairwise
from math import log2, sqrt

import numpy as np
import pytest
from hypothesis import assume, given, settings

import zeroerror as ze
from channel_model.catalog.hidden import ising, trapdoor, window_error
from channel_model.hidden import hidden, outputs_show_state
from solver.hidden.capacity import HiddenCapacity
from solver.hidden.checker import proved_bounds
from solver.hidden.solution import solve_hidden
from tests import hidden_samples as samples
from tests.hidden_oracles import hidden_channels, positive_hidden_channels, with_state_shown
from tests.hidden_samples import ISING, TRAPDOOR, WINDOW, built, clean

GOLDEN = log2((1 + sqrt(5)) / 2)
fewer = settings(max_examples=settings().max_examples // 4)


def checked(channel, *arguments, **options):
    """The result, once the checker has agreed with it and its polytope has kept its promises."""
    result = HiddenCapacity(channel, *arguments, **options)
    claim = json.loads(json.dumps(result.certificate()))
    assert proved_bounds(channel, claim, lambda done, total: None) == (result.lower, result.upper)
    assert (claim["lower"], claim["upper"]) == result.history[-1] == (result.lower, result.upper)
    assert (result.reason is None) == result.closed
    assert (result.polytope is None) == (result.lower == 0)
    if result.polytope:
        assert_is_tidy(result.polytope, result.positivity)
    return result


def assert_is_tidy(polytope, game):
    corners, needed = polytope.corners(game.beliefs), [0]
    assert corners[0][0] == max(corner.get(0, 0) for corner in corners)
    assert polytope.mix_unit.bit_count() == 1
    for i in needed:
        assert all(game.usable[choice] and u > 0 for choice, u in polytope.splits[i].items())
        assert all(weight > 0 for mix in polytope.mixes[i] for weight in mix.values())
        needed += set().union(*polytope.mixes[i]) - set(needed)
    assert sorted(needed) == list(range(len(corners)))


def noise_growth(channel):
    """The growth rate of an additive channel's noise sequences, in bits."""
    steps = Counter((s, to) for s, x, _, to in channel.visible.rows() if x == "0")
    matrix = [[steps[s, to] for to in channel.states] for s in channel.states]
    return log2(max(np.linalg.eigvals(matrix).real))


@pytest.mark.parametrize(
    ("channel", "value"),
    [
        (TRAPDOOR, GOLDEN),
        (hidden(TRAPDOOR, start=0), GOLDEN),
        (built(trapdoor(3)), 1.1283862),
        (ISING, 1 / 2),
        (built(ising(3)), log2(3) / 2),
        (samples.never_twice(2), 0),
        (built(window_error(2, 1)), 0),
        (built(window_error(4, 2)), 0),
        (samples.falling(2), 1 / 2),
        (hidden(ze.load("example1")), 0),
        (hidden(ze.load("example2")), GOLDEN),
        (hidden(ze.load("example3")), 0),
        (hidden(with_state_shown(ze.load("example3")), start=0), 1.1029262),
        (samples.NO_SAFE_INPUT, 0),
        (hidden(samples.NO_SAFE_INPUT, start="a"), 1),
        (samples.RISKY_INPUT, 1),
        (samples.ONE_USE, 0),
    ],
)
def test_known_values(channel, value):
    result = checked(channel)
    assert result.closed
    assert result.lower - 5e-8 <= value <= result.upper + 5e-8
    assert value > 0 or result.upper == 0


@pytest.mark.parametrize(
    "channel",
    [samples.never_twice(3), WINDOW, built(window_error(7, 2)), built(window_error(4, 1, 3))],
)
def test_additive_noise_costs_its_growth_rate(channel):
    result, value = checked(channel), log2(len(channel.inputs)) - noise_growth(channel)
    assert result.closed
    assert result.lower - 1e-12 <= value <= result.upper + 1e-12


@pytest.mark.parametrize(("start", "value"), [(None, GOLDEN), (0, GOLDEN), ("free", 1)])
def test_parts_that_grow_at_different_rates(start, value):
    """Nature can leave the trapdoor for a clean state, and gains nothing by it."""
    leaks = [(s, x, "leak", "free") for s in (0, 1) for x in (0, 1)]
    free = [("free", x, f"clean {x}", "free") for x in (0, 1)]
    result = checked(built([*trapdoor(), *leaks, *free], start))
    assert result.closed
    assert result.lower <= value <= result.upper


def test_even_splits_that_starve_some_beliefs_do_not_stop_the_search():
    rows = "0020 0112 0203 1032 1131 1221 2002 2102 2222 3033 3143 3223"
    result = checked(built(map(tuple, rows.split())), work_limit=2_000_000)
    assert result.closed
    assert result.lower <= 1 <= result.upper


def test_an_input_that_leads_to_a_poorer_part_is_given_up():
    result = checked(built([*clean("s", "s"), ("s", 2, 2, 0), *trapdoor()], start="s"))
    assert result.closed
    assert result.lower <= 1 <= result.upper


def test_a_pair_game_that_settles_nothing_leaves_the_bounds_open():
    result = checked(samples.LAST_WORD)
    assert (result.lower, result.closed) == (0, False)
    assert result.upper == pytest.approx(log2(3 / 2), abs=1e-6)
    assert "it is open whether" in result.reason


def test_more_work_tightens_open_bounds_and_a_run_repeats():
    results = [checked(samples.falling(3), work_limit=work) for work in (0, 200_000, 600_000)]
    for less, more in pairwise(results):
        assert less.lower < more.lower < 0.6530636 < 0.6530645 < more.upper < less.upper
    assert "work limit of 600,000" in results[-1].reason
    again = HiddenCapacity(samples.falling(3), work_limit=200_000)
    assert again.certificate() == results[1].certificate()


def test_progress_and_history_show_the_bounds_closing(tmp_path):
    reports = []
    result = HiddenCapacity(TRAPDOOR, progress=lambda *report: reports.append(report))
    assert reports == sorted(reports)
    assert reports[0][0] < reports[-1][0] == reports[-1][1]
    for before, after in pairwise(result.history):
        assert before.lower - 1e-8 <= after.lower <= after.upper <= before.upper + 1e-8
    result.save_certificate(tmp_path / "proof.json")
    assert json.loads((tmp_path / "proof.json").read_text()) == result.certificate()
    assert "playable inputs" in result._repr_html_()


@pytest.mark.parametrize("options", [{"tolerance": 0}, {"work_limit": -1}, {"progress": 3}])
def test_bad_arguments(options):
    with pytest.raises(ze.ZeroErrorError, match=next(iter(options)).replace("_", " ")):
        HiddenCapacity(TRAPDOOR, **options)


@fewer
@given(positive_hidden_channels())
def test_the_bounds_meet_and_no_count_outgrows_natures_strategy(channel):
    result = checked(channel, 1e-2)
    assert result.closed
    assert 0 < result.lower <= result.upper
    if result.positivity.usable.all():  # ⟨α,c⟩ falls by at most λ a use, and ends on one candidate
        values = result.strategy.values
        spread = max(max(v.values()) for v in values) / max(v.get(0, 0) for v in values)
        assert solve_hidden(channel, 2).M(2) <= spread * result.strategy.growth**2 * (1 + 1e-12)


@given(hidden_channels())
def test_hiding_the_state_never_helps_even_with_no_search(channel):
    result = checked(hidden(channel.visible), work_limit=0)
    assert result.upper <= ze.capacity(channel.visible).upper + 1e-12


def test_a_known_start_gets_the_visible_bound_only_if_nature_can_force_the_worst_states():
    erasures = ze.load("window-erasure")
    assert checked(hidden(erasures, erasures.start), work_limit=0).upper == pytest.approx(3 / 5)
    apart = built(clean("wide", "wide", 4) + clean("narrow", "narrow"), start="wide")
    assert checked(apart, work_limit=0).upper >= 2


@fewer
@given(hidden_channels())
def test_hiding_a_state_that_the_outputs_show_costs_nothing(channel):
    shown = with_state_shown(channel.visible)
    visible = ze.capacity(shown)
    assume(visible.bellman is not None)  # then the start does not matter
    assert outputs_show_state(shown)
    result = checked(hidden(shown, channel.start or 0))
    assert result.closed
    assert result.lower <= visible.upper
    assert visible.lower <= result.upper
