"""Channels that several tests use: fixed ones, and Hypothesis strategies."""

import hashlib
import json
from fractions import Fraction
from pathlib import Path

from hypothesis import strategies as st

import zeroerror as ze

FIXTURES = Path(__file__).parent / "fixtures"


def fixture(name):
    return ze.load(FIXTURES / f"{name}.csv")


def from_text(rows):
    """`s01t` is the row: state s, input 0, output 1, next state t."""
    return ze.Channel(map(tuple, rows.split()))


def ring(widths):
    """State s carries widths[s] clean inputs, and leads to the next."""
    size = len(widths)
    return ze.Channel((s, x, x, (s + 1) % size) for s in range(size) for x in range(widths[s]))


def one_clean_use():
    """The triangle, with a clean input after which all is noise."""
    triangle = [("live", x, y, "live") for _, x, y, *_ in ze.load("cycle:q=3").rows()]
    return ze.Channel([*triangle, ("live", "clean", "clean", "dead"), ("dead", 0, 0, "dead")])


def fork():
    """Clean states of 2, 3 and 4 inputs. The middle one can also go down to the slow one."""
    widths = {"slow": 2, "middle": 3, "fast": 4}
    loops = [(state, x, x, state) for state in widths for x in range(widths[state])]
    return ze.Channel([*loops, ("middle", "down", "down", "slow")])


@st.composite
def reducible_channels(draw):
    """A drawn channel, with inputs added that lead on to dead, stalling, slow or fast states."""
    inner = draw(channels(max_states=3))
    rows = [row[:4] for row in inner.rows()]
    ends = {"dead": 1, "slow": 2, "fast": 6}
    rows += [(end, x, x, end) for end in ends for x in range(ends[end])]
    rows += [("stall", 0, 0, "stall"), ("stall", 1, 1, "dead")]
    targets = st.sampled_from(["dead", "dead", "stall", "slow", "fast"])
    for number in range(draw(st.integers(1, 4))):
        state, to = draw(st.sampled_from(inner.states)), draw(targets)
        rows.append((state, draw(st.sampled_from([f"new{number}"] * 3 + [0])), f"out{number}", to))
    return ze.Channel(rows)


@st.composite
def channels(draw, max_states=4, max_inputs=5):
    """Tangled, periodic or reducible; with clean, noisy, useless and odd-cycle states."""
    size = draw(st.integers(1, max_states))
    layout = draw(st.sampled_from(["tangled", "periodic", "reducible"]))
    rows = []
    for state in range(size):
        targets = {
            "tangled": st.integers(0, size - 1),
            "periodic": st.just((state + 1) % size),
            "reducible": st.integers(state, size - 1),
        }[layout]
        inputs = draw(st.lists(st.integers(0, max_inputs - 1), min_size=1, unique=True))
        kind = draw(st.sampled_from(["random", "clean", "cycle", "erasure", "cycle"]))
        if kind == "cycle":
            inputs = list(range(draw(st.sampled_from([q for q in (5, 3, 7) if q <= max_inputs]))))
            groups = [{x, (x + 1) % len(inputs)} for x in inputs]
        elif kind == "random":
            groups = draw(
                st.lists(st.sets(st.sampled_from(inputs), min_size=1), min_size=1, max_size=6)
            )
        else:
            groups = [{x} for x in inputs] + [set(inputs)] * (kind == "erasure")
        for output, group in enumerate(groups):
            for target in draw(st.sets(targets, min_size=1, max_size=2)):
                rows += [(state, x, output, target) for x in sorted(group)]
    return ze.Channel(rows)


def positive_channels(**sizes):
    return channels(**sizes).filter(lambda channel: ze.positivity(channel).positive)


@st.composite
def with_probabilities(draw, strategy):
    rows = list(draw(strategy).rows())
    weights = [draw(st.sampled_from([1, 2, 7, 1000])) for _ in rows]
    sums = {}
    for row, weight in zip(rows, weights, strict=True):
        sums[row[:2]] = sums.get(row[:2], 0) + weight
    return ze.Channel(
        (*row, Fraction(weight, sums[row[:2]])) for row, weight in zip(rows, weights, strict=True)
    )


@st.composite
def block_codes(draw, kind, max_steps=12, **sizes):
    channel = draw(positive_channels(**sizes))
    return kind(channel, draw(st.integers(0, max_steps)), draw(st.sampled_from(channel.states)))


def converse(code, message, choose):
    """The loop of the README. `choose` picks from the possible outcomes."""
    encoder, decoder, script = code.encoder(message), code.decoder(), []
    while not decoder.done:
        script.append(choose(code.channel.outcomes(decoder.state, encoder.next_input())))
        encoder.observe(*script[-1])
        decoder.observe(*script[-1])
    assert encoder.done
    return decoder.message, script


def places(node):
    """Every (container, key) in a JSON value."""
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


def resealed(document):
    """An edited code file, with its checksum put right."""
    contents = {key: value for key, value in document.items() if key != "sha256"}
    digest = hashlib.sha256(json.dumps(contents, sort_keys=True).encode()).hexdigest()
    return contents | {"sha256": digest}
