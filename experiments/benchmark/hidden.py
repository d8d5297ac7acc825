"""The search, the stream and the block code with the state hidden."""

import random
import warnings
from collections.abc import Iterator
from functools import partial
from math import inf, log2
from unittest.mock import patch

import zeroerror as ze
from experiments.benchmark.measures import Result, command, seconds
from experiments.benchmark.sending import growth_in_files, send_bytes

CHANNELS = ("trapdoor", "trapdoor:q=3", "window-error:window=7,errors=2")


def hidden_search(scale: float) -> Iterator[Result]:
    """Whole commands, each in a new process. One that leaves its bounds open stops the run."""
    for name in CHANNELS:
        ours, least = seconds(
            partial(command, "capacity", name), partial(command, "solve", "example3")
        )
        what = f"`capacity {name}`, time against `solve example3`"
        yield Result(what, ours / least, f"{ours:.2f} against {least:.2f} s", most=20)


def hidden_simplex(scale: float) -> Iterator[Result]:
    """Whether the search's own simplex method earns its place, where the bounds close slowly."""
    channel = ze.load("trapdoor:q=5")

    def search() -> None:
        with warnings.catch_warnings(action="ignore", category=ze.ZeroErrorWarning):  # open bounds
            ze.capacity(channel, tolerance=1e-5 / scale**2)

    def search_in_highs() -> None:
        with patch("solver.hidden.search.subproblems.COMPILE_AFTER", inf):
            search()

    ours, theirs = seconds(search, search_in_highs, repeats=2)
    what = "`capacity trapdoor:q=5` to 10⁻⁵, speed against the same search in HiGHS alone"
    yield Result(what, theirs / ours, f"{ours:.1f} against {theirs:.1f} s", least=2)


def hidden_stream(scale: float) -> Iterator[Result]:
    """The trapdoor against the adversary: its rate, its speed beside Example 3, and its memory."""
    data = random.Random(0).randbytes(round(10**6 * scale))
    codes = [ze.StreamCode(ze.load(name)) for name in ("trapdoor", "example3")]
    sends = [partial(send_bytes, code, data, "adversarial") for code in codes]
    sent, best = [send() for send in sends], ze.capacity(codes[0].channel).upper
    what = f"{len(data) / 1e6:g} MB on `trapdoor`, percent of C₀"
    yield Result(what, 100 * sent[0].rate / best, f"{sent[0].rate:.6f} of {best:.6f}", least=99.9)
    ours, seen = (each.uses / time / 1e6 for each, time in zip(sent, seconds(*sends), strict=True))
    what = "Uses a second on `trapdoor`, percent of the stream's on `example3`"
    yield Result(what, 100 * ours / seen, f"{ours:.1f} against {seen:.0f} million", least=5)
    yield from growth_in_files("trapdoor", round(10**6 * scale**2))


def hidden_block(scale: float) -> Iterator[Result]:
    """What the cleanup's bound costs a long block."""
    steps = round(3000 * scale)
    for name in CHANNELS:
        channel = ze.hidden(ze.load(name))
        code, lower = ze.HiddenCode(channel, steps), ze.capacity(channel).lower
        what = f"Guaranteed rate of {steps:,} steps on `{name}`, percent of the lower bound"
        detail = f"L = {code.residual_bound:,}; at most {code.use_bound:,} uses"
        yield Result(what, 100 * log2(code.messages) / code.use_bound / lower, detail, least=97)
