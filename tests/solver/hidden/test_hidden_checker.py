"""The checker against damaged certificates. test_hidden_forgeries.py has those built by hand."""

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
from tests.hidden_oracles import hidden_channels
from tests.hidden_samples import TRAPDOOR
from tests.samples import places
from zeroerror_support.documents import well_formed


def proved(channel, claim):
    with well_formed("the certificate"):
        return proved_bounds(channel, json.loads(json.dumps(claim)), lambda done, total: None)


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
        "solver.logarithms",
        "solver.evidence",
    }
