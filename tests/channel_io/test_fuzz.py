"""Whatever a text file holds, it gives a channel or a `ZeroErrorError`, and does so quickly.

That the channel is the right one is for `test_writers.py` to show.
"""

import contextlib
import os
import random
import re

import pytest

import zeroerror as ze
from tests.channel_io import test_constraints, test_graphs, test_machines, test_matrices

pytestmark = pytest.mark.filterwarnings("ignore::zeroerror.ZeroErrorWarning")

SEEDS = {
    "matrices": test_matrices.SAME,
    "graphs": test_graphs.FILES,
    "edges": test_graphs.LISTS,
    "constraints": test_constraints.NO_11,
    "machines": test_machines.FORMS,
}
PIECES = [
    *'\n\n ,;\t|/"#%[]{}<>=-01²é',
    "",
    "",
    "-1",
    "1e999",
    "1e-999",
    "1/0",
    "nan",
    "state",
    "12",
]
ROUNDS = 20_000 if os.environ.get("HYPOTHESIS_PROFILE") == "thorough" else 400


def mutated(text, rng):
    tokens = re.findall(r"[\w.]+|.", text, re.DOTALL)
    for _ in range(rng.randint(1, 4)):
        at, length = rng.randint(0, len(tokens)), rng.choice([0, 1, 1, 1, 2, 7, 999])
        tokens[at : at + length] = [rng.choice(rng.choice([PIECES, tokens or PIECES]))]
    return "".join(tokens)


@pytest.mark.parametrize("kind", SEEDS)
def test_mutated_text(typed, kind):
    rng, read = random.Random(kind), 0
    for _ in range(ROUNDS):
        text = mutated(rng.choice(list(SEEDS[kind].values())), rng)
        with contextlib.suppress(ze.ZeroErrorError):
            channel = typed(text, rng.choice([None, "channel", "graph", "constraint"]))
            assert ze.Channel(channel.rows()) == channel, text
            read += 1
    assert read > ROUNDS / 40
