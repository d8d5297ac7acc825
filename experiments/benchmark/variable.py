"""The variable-length code, under the random Nature."""

import random
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import zeroerror as ze
from experiments.benchmark.measures import Result, require, seconds
from experiments.benchmark.sending import send_bytes, uniform_models
from experiments.report import seen
from experiments.tangled import tangled

CATALOG = (
    "example1 example2 example3 cycle typewriter elias erasure z packet-loss window-erasure "
    "burst-erasure window-burst gilbert-elliott rll digital-sum forbidden-words dna"
)
RARE = [(0, 0, 0.9), (0, 1, 0.1), (1, 0, 0.1), (1, 1, 0.899), (1, 2, 0.001)]


def variable_rate(scale: float) -> Iterator[Result]:
    """The least share of the ordinary capacity in each group of channels."""
    size = round(10**6 * scale)
    files = [random.Random(0).randbytes(size), bytes(size)]
    rare = ze.Channel([(0, x, y, 0, p) for x, y, p in RARE], "rare")
    randoms = [_with_drawn_chances(tangled(2**seed, seed=seed), seed) for seed in range(6)]
    short = [random.Random(seed).randbytes(1000) for seed in range(20)]
    for what, channels, messages, least in (
        (f"{size / 1e6:g} MB on the catalog", [*map(seen, CATALOG.split())], files, 99.7),
        (f"{size / 1e6:g} MB on random channels", randoms, files, 99.7),
        (f"{size / 1e6:g} MB with one disprover, of chance 0.001", [rare], files, 98),
        ("1 kB on `erasure` and `z`", [seen("erasure"), seen("z")], short, 85),
    ):
        shares = [(share, each.name) for each in channels for share in _shares(each, messages)]
        detail = f"the worst of {len(shares)} runs, on `{min(shares)[1]}`"
        yield Result(f"Variable-length code, {what}, percent of C", min(shares)[0], detail, least)


def _with_drawn_chances(channel: ze.Channel, seed: int) -> ze.Channel:
    rng, rows = random.Random(seed), list(channel.rows())
    weights, totals = [rng.randint(1, 20) for _ in rows], dict.fromkeys((r[:2] for r in rows), 0)
    for row, weight in zip(rows, weights, strict=True):
        totals[row[:2]] += weight
    weighted = zip(rows, weights, strict=True)
    return ze.Channel(((*row, f"{w}/{totals[row[:2]]}") for row, w in weighted), channel.name)


def _shares(channel: ze.Channel, messages: list[bytes]) -> Iterator[float]:
    code = ze.VariableLengthCode(channel)
    capacity = code.target_capacity()[0].upper
    for seed, data in enumerate(messages):
        yield 100 * send_bytes(code, data, "random", seed=seed).rate / capacity


def variable_speed(scale: float) -> Iterator[Result]:
    """A round trip, against an ANS coder's on as many symbols."""
    data = random.Random(0).randbytes(round(10**6 * scale))
    for name in ("erasure", "z", "packet-loss"):
        code = ze.VariableLengthCode(seen(name))
        uses = send_bytes(code, data, "random").uses
        symbols = np.random.default_rng(0).integers(2, size=uses, dtype=np.int32)
        ours, *theirs = seconds(
            partial(send_bytes, code, data, "random"),
            *(partial(_ans_coder, symbols, model) for model in uniform_models(2)),
            repeats=5,
        )
        what = (
            f"Variable-length `send` of {len(data) / 1e6:g} MB on `{name}`, time against `AnsCoder`"
        )
        detail = f"{ours * 1e3:.0f} against {min(theirs) * 1e3:.0f} ms"
        yield Result(what, ours / min(theirs), detail, most=3)


def _ans_coder(symbols: Any, model: Any) -> None:
    import constriction

    coder = constriction.stream.stack.AnsCoder()
    coder.encode_reverse(symbols, model)
    require(np.array_equal(coder.decode(model, len(symbols)), symbols), "the symbols changed")
