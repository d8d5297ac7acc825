"""Constraints in each form, their dead ends, and the DNA rules."""

import json
from itertools import product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import zeroerror as ze
from channel_io.load import WRITTEN


def words(channel, length, start=None):
    """The words that a noiseless channel allows, with the state after each."""
    found = {("", start or channel.start)}
    for _ in range(length):
        found = {
            (word + x, channel.outcomes(state, x)[0][1])
            for word, state in found
            for x in channel.allowed_inputs(state)
        }
    return found


def counts(channel):
    return [len(words(channel, length)) for length in range(1, 6)]


NO_11 = {
    "adjacency": "1 1\n1 0",
    "labelled adjacency": ",b,a\na,1,1\nb,0,1",
    "next states": "0 1\n0 -1",
    "next states with labels": "state,0,1\n0,0,1\n1,0,-1",
    "next states from 1": "state,lo,hi\n1,1,2\n2,1,-1",
    "next states with blanks": ",lo,hi\n0,0,1\n1,0,",
    "named next states": "state,0,1\nA,A,B\nB,A,-",
    "named next states, blank corner": ",0,1\nA,A,B\nB,A,",
    "edges": "A A\nA B\nB A",
    "numbered edges": "0 0\n0 1\n1 0",
    "labelled edges": "A,A,0\nA,B,1\nB,A,0",
    "symbols in the middle": "A x A\nA y B\nB x A",
    "header": "from,to,label\nA,A,0\nA,B,1\nB,A,0",
    "a table with no outputs": "state,input,next_state\nA,0,A\nA,1,B\nB,0,A",
    "a whole table": "s,x,y,s'\nA,0,0,A\nA,1,1,B\nB,0,0,A\nB,1,1,stuck",
    "DOT": "digraph { node [shape=point]; i; node [shape=circle]; B -> A [label=0]\n"
    'i -> A; A -> A [label=<<b>0</b>>]; edge [label="1"]; A -> B }',
    "undirected": "graph { A -- A; A -- B }",
    "dead ends": "1 1 1 0\n1 0 0 1\n0 0 0 2\n0 0 0 0",
}


@pytest.mark.parametrize("name", NO_11)
def test_each_form_allows_the_same_number_of_words(typed, name):
    channel = typed(NO_11[name], "constraint")
    assert counts(channel) == [2, 3, 5, 8, 13]
    assert channel.is_constraint


@pytest.mark.parametrize("name", sorted(NO_11.keys() - {"undirected", "next states with blanks"}))
def test_a_constraint_is_never_guessed(typed, name):
    with pytest.raises(ze.ZeroErrorError, match="--as constraint"):
        typed(NO_11[name])


def test_dead_ends_are_counted():
    assert (
        "2 dead ends were removed ('1', '2')"
        in ze.load([[0, 1], [2, -1], [-1, -1]], "constraint").reading
    )
    with pytest.raises(ze.ZeroErrorError, match="every state is a dead end"):
        ze.load([[0, 1], [0, 0]], "constraint")
    with pytest.raises(ze.ZeroErrorError, match="neither a next state from 0 to 1"):
        ze.load([[1, 2], [1, -1]], "constraint")


def test_an_edge_may_carry_several_symbols(typed):
    weighted = nx.from_numpy_array(np.array([[3]]), create_using=nx.DiGraph)
    for channel in (
        ze.load([[3]], "constraint"),
        ze.load(weighted, "constraint"),
        ze.load(nx.MultiDiGraph([(0, 0)] * 3), "constraint"),
        typed('digraph { a -> a [label="x, y\\n(0,1)"] }', "constraint"),
    ):
        assert len(channel.allowed_inputs(channel.start)) == 3


@given(st.sets(st.tuples(st.sampled_from("ABC"), st.sampled_from("ABC"), st.sampled_from("01"))))
def test_a_diagram_allows_the_words_of_its_endless_paths(edges):
    edges = sorted(edges | {("A", "A", "0")})
    paths = {("", "A")}
    for _ in range(4 + 3):  # a path that goes on for as many steps as there are states is endless
        paths = {(word + x, to) for word, at in paths for source, to, x in edges if source == at}
    graph = nx.MultiDiGraph([(source, to, {"label": x}) for source, to, x in edges])
    channel = ze.load(graph, "constraint")
    assert {word for word, _ in words(channel, 4, "A")} == {word[:4] for word, _ in paths}


def test_a_diagram_cannot_blow_up(monkeypatch):
    from zeroerror_support import limits

    monkeypatch.setattr(limits, "SUBSET_MEMBERS", limits.SUBSET_MEMBERS._replace(most=1000))
    edges = [(0, 0, "a,b"), (0, 1, "a"), *((n, n + 1, "a,b") for n in range(1, 60))]
    with pytest.raises(ze.ZeroErrorError, match="sets of states"):
        ze.load(nx.MultiDiGraph([(a, b, {"label": x}) for a, b, x in edges]), "constraint")


def test_accepting_states_are_pointed_out(typed):
    with pytest.warns(ze.ZeroErrorWarning, match="double circles"):
        typed("digraph { a [shape=doublecircle]; a -> a; a -> b; b -> b }", "constraint")


@pytest.mark.parametrize("ending", WRITTEN)
def test_every_format_keeps_a_constraint_one(tmp_path, ending):
    path = tmp_path / f"c{ending}"
    for channel in ze.load([[1, 1], [0, 1]], "constraint"), ze.load("rll"):
        ze.save(channel, path)
        again = ze.load(path)
        assert (again, again.is_constraint, again.reading) == (channel, channel.is_constraint, None)
        assert not ze.load(path, "channel").is_constraint


def test_only_a_constraint_needs_the_second_json_version(tmp_path):
    for read_as, version in (None, 1), ("constraint", 2):
        ze.save(ze.load("rll", read_as), tmp_path / "c.json")
        assert json.loads((tmp_path / "c.json").read_text())["version"] == version


def test_a_rule_is_pruned_on_request():
    def rule(state, x):
        risky = [(0, "safe", 0.5), (1, "doomed", 0.5)]
        return {"safe": [(x, "safe", 1)] if x else risky, "doomed": [(x, "dead", 1)]}.get(state)

    with pytest.raises(ze.ZeroErrorError, match="prune=True"):
        ze.from_function(rule, "safe", range(3))
    channel = ze.from_function(rule, "safe", range(3), prune=True)
    assert (channel.states, channel.inputs) == (("safe",), ("1", "2"))
    assert "2 dead ends" in channel.reading
    with pytest.raises(ze.ZeroErrorError, match="start '0' is itself a dead end"):
        ze.from_function(lambda s, x: {0: [(0, 1), (1, 2)], 1: [(0, 1)]}.get(s), 0, [0], prune=True)


@pytest.mark.parametrize(
    ("window", "low", "high", "run", "motifs"),
    [(3, 1, 2, 2, ""), (4, 2, 2, 1, "AG"), (1, 0, 1, 2, "GAG+TC"), (2, 1, 2, 3, "CA+CC+CG+GT")],
)
def test_dna_allows_the_strands_that_obey_its_rules(window, low, high, run, motifs):
    banned = [letter * (run + 1) for letter in "ACGT"] + motifs.split("+") * bool(motifs)

    def obeys(strand):
        last = strand[-window:]
        balanced = len(last) < window or low <= last.count("G") + last.count("C") <= high
        return balanced and not strand.endswith(tuple(banned))

    strands = [""]
    for _ in range(9):  # the last few letters only show that a strand can go on
        strands = [s + x for s, x in product(strands, "ACGT") if obeys(s + x)]
    channel = ze.load(f"dna:window={window},gc_low={low},gc_high={high},run={run},motifs={motifs}")
    assert {word for word, _ in words(channel, 5)} == {strand[:5] for strand in strands}
    assert channel.is_constraint


def test_dna_has_its_known_capacities_on_few_states():
    channel = ze.load("dna:motifs=AGA+GAG+CTC+TCT")
    assert ze.capacity(channel).lower == pytest.approx(1.6697532, abs=1e-7)
    assert len(channel.states) < 4 * 2**10


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ("gc_low=7", "gc_low=7 to gc_high=6 is no range"),
        ("motifs=AXA", "'X' is not in the alphabet"),
        ("window=99", "window 99 is past the limit"),
        ("window=2,gc_low=2,gc_high=2,motifs=G+C", "dead end"),
    ],
)
def test_bad_dna(settings, cause):
    with pytest.raises(ze.ZeroErrorError, match=cause):
        ze.load(f"dna:{settings}")
