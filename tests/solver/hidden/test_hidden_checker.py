import copy
import json
import subprocess
import sys
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import zeroerror as ze
from channel_model.hidden import hidden
from solver.hidden.capacity import HiddenCapacity
from solver.hidden.checker import proved_bounds
from tests import hidden_samples as samples
from tests.hidden_oracles import hidden_channels
from tests.hidden_samples import TRAPDOOR, built, clean, triangle
from tests.samples import places
from zeroerror_support.documents import well_formed

CLEAN = built(clean("s", "s"))
TRIANGLE = built(triangle("s"))
INTO_TRIANGLE = built(clean("a", "s") + triangle("s"), start="a")
ITSELF = [[0, "1"]]


def proved(channel, claim):
    with well_formed("the certificate"):
        return proved_bounds(channel, json.loads(json.dumps(claim)), lambda done, total: None)


def strategy(growth="2", values=ITSELF, outputs="01"):
    node = {"values": values, "odds": dict.fromkeys(outputs, ITSELF)}
    return {"growth": growth, "nodes": [node]}


def corner(inputs="01", outputs="01", mix=ITSELF, belief=0):
    return {"split": [[belief, x, "1"] for x in inputs], "mixes": dict.fromkeys(outputs, mix)}


def polytope(growth="2", corners=None, unit="1"):
    corners = [corner()] if corners is None else corners
    return {"growth": growth, "mix_unit": unit, "corners": corners}


def forged(**changes):
    """The clean binary channel's certificate, with some fields replaced, or dropped if None."""
    claim = {"hidden": True, "beliefs": [["s"]], "lost": [], "dead_ends": []}
    claim |= {"strategy": strategy(), "won": [[0, 0, "0", "1"]], "polytope": polytope()} | changes
    return {"start": None} | {key: value for key, value in claim.items() if value is not None}


LISTS_SHRINK = {
    "strategy": strategy("3", outputs="012"),
    "polytope": polytope("3/2", [corner("012", "012")]),
}
LEADING_IN = LISTS_SHRINK | {
    "start": "a",
    "beliefs": [["a"], ["s"]],
    "strategy": strategy("3", [[0, "1"], [1, "1"]], "012"),
    "polytope": polytope("3/2", [corner(mix=[[1, "1"]]), corner("012", "012", [[1, "1"]], 1)]),
}
RISKY = {"start": "s", "beliefs": [["s"], ["p", "q"]], "dead_ends": [1]}
STUCK = {"beliefs": [["a", "b"]], "polytope": None}
BORROWING = [corner(mix=[[0, "2"], [1, "-1"]]), corner("", "")]

# Each forgery fails one check and passes all the others.
FORGERIES = [
    (CLEAN, {"hidden": False}, "not for a hidden state"),
    (CLEAN, {"start": "s"}, "its start is not"),
    (CLEAN, {"beliefs": ["s"]}, "not a list of states"),
    (CLEAN, {"beliefs": [["s"], ["s", "s"]]}, "listed twice"),
    (CLEAN, {"beliefs": [["s"], []]}, "a belief is not this"),
    (CLEAN, {"beliefs": [["s"], ["t"]]}, "a belief is not this"),
    (built(clean("s", "s") + triangle("t")), {}, "the first belief is not"),
    (INTO_TRIANGLE, {"start": "a", "beliefs": [["a"]]}, "a belief is missing"),
    (CLEAN, {"won": [[-1, -1, "0", "1"]]}, "index is out of range"),
    (CLEAN, {"won": [[0, False, "0", "1"]]}, "index is out of range"),
    (CLEAN, {"lost": [[0, 0]], "dead_ends": [0], "polytope": None}, "a lost pair can escape"),
    (CLEAN, {"dead_ends": [0], "polytope": None}, "a dead end has a way out"),
    (samples.NO_SAFE_INPUT, STUCK | {"strategy": strategy("1/2")}, "strategy's growth is below"),
    (CLEAN, {"strategy": strategy("1", [[0, "0"]])}, "no node has a value"),
    (CLEAN, {"strategy": {"growth": "1", "nodes": []}}, "no node has a value"),
    (CLEAN, {"strategy": strategy("1", outputs="")}, "a node has no odds"),
    (CLEAN, {"strategy": strategy("1", [[0, "-1"]])}, "an amount is negative"),
    (CLEAN, {"strategy": strategy("199/100")}, "value falls by more"),
    (CLEAN, {"strategy": strategy("1", outputs="0")}, "value falls by more"),
    (samples.RISKY_INPUT, RISKY | {"won": [[0, 0, "0", "2"]]}, "a pair's input is not usable"),
    (samples.RISKY_INPUT, RISKY | {"won": [[0, 0, "2", "0"]]}, "a pair's input is not usable"),
    (TRIANGLE, LISTS_SHRINK, "a won pair can stay confused"),
    (TRIANGLE, LISTS_SHRINK | {"won": []}, "the first pair is not won"),
    (INTO_TRIANGLE, LEADING_IN, "can meet a pair that is not won"),
    (CLEAN, {"polytope": polytope("0")}, "polytope's growth is below"),
    (CLEAN, {"polytope": polytope("4", [corner(outputs="")], "0")}, "the unit of the mixes"),
    (CLEAN, {"polytope": polytope("4", [])}, "no corner covers"),
    (CLEAN, {"polytope": polytope("4", [corner("", "")])}, "no corner covers"),
    (CLEAN, {"polytope": polytope("4", [corner(mix=ITSELF * 2)])}, "sums to more than 1"),
    (CLEAN, {"polytope": polytope("4", BORROWING)}, "an amount is negative"),
    (samples.RISKY_INPUT, RISKY | {"polytope": polytope("3", [corner("012")])}, "split's input"),
    (CLEAN, {"polytope": polytope("201/100")}, "outside its mix"),
    (CLEAN, {"polytope": polytope("4", [corner("0011")])}, "outside its mix"),
    (CLEAN, {"polytope": polytope("2", [corner(outputs="0")])}, "outside its mix"),
]


def test_certificates_written_by_hand():
    assert proved(CLEAN, forged()) == proved(samples.RISKY_INPUT, forged(**RISKY)) == (1, 1)
    assert proved(TRIANGLE, forged(lost=[[0, 0]], dead_ends=[0], polytope=None)) == (0, 0)


@pytest.mark.parametrize(("channel", "changes", "fault"), FORGERIES)
def test_each_check_stops_a_forgery(channel, changes, fault):
    with pytest.raises(ze.ZeroErrorError, match=fault):
        proved(channel, forged(**changes))


def assert_nothing_false(claim, result):
    try:
        lower, upper = proved(result.channel, claim)
    except ze.ZeroErrorError:
        return
    assert lower <= result.upper
    assert result.lower <= upper


@settings(max_examples=settings().max_examples // 3)
@given(hidden_channels(), hidden_channels(), st.randoms(use_true_random=True))
def test_no_edit_and_no_other_channels_certificate_proves_a_false_bound(channel, other, random):
    result = HiddenCapacity(channel, 1e-3, work_limit=300_000)
    borrowed = HiddenCapacity(other, work_limit=50_000).certificate() | {"start": channel.start}
    assert_nothing_false(borrowed, result)
    junk = [None, "0", "1", "-1", "2", str(2**60), 0, 1, 2, -1, 10**9, [], {}, 0.5, True]
    for _ in range(50):
        claim = result.certificate()
        aims = [("polytope", Fraction(11, 10)), ("strategy", Fraction(9, 10))]
        name, factor = random.choice(aims)  # aim at a false bound, and change the evidence to suit
        if name in claim:
            claim[name]["growth"] = str(Fraction(claim[name]["growth"]) * factor)
        for _ in range(random.randrange(4)):
            node, key = random.choice(list(places(claim)))
            if random.random() < 0.3:
                del node[key]
            else:
                node[key] = copy.copy(random.choice(junk))
        assert_nothing_false(claim, result)


def test_a_certificate_is_for_one_start():
    claim = HiddenCapacity(hidden(TRAPDOOR, start=0), 1e-2).certificate()
    assert (claim["version"], claim["hidden"], claim["start"]) == (2, True, "0")
    with pytest.raises(ze.ZeroErrorError, match="the first belief"):
        proved(TRAPDOOR, claim | {"start": None})


def test_the_checker_imports_none_of_the_search():
    program = "import sys, solver.hidden.checker; print(*sys.modules)"
    path = f"import sys; sys.path[:0] = {sys.path!r}; "
    loaded = subprocess.check_output([sys.executable, "-c", path + program], text=True).split()
    assert {name for name in loaded if name.startswith(("solver.", "highspy", "numba"))} == {
        "solver.hidden",
        "solver.hidden.checker",
        "solver.hidden.reading",
        "solver.logarithms",
        "solver.evidence",
    }
