"""Newton's method on a few vectors and their mixes, all at once.

Policy iteration only nears an exact value, with ever more vectors, and this lands on it with a few.
The inequalities are bilinear in the factor ρ, the parts w and the mixes m. They are linearised in
all three, and a linear program takes the best step within a trust region, in which no weight of m
changes by more than a radius. The radius shrinks to 0. The inequalities are then linear in w, and
the steps are those of Dinkelbach's method for the greatest least ratio.
"""

import numpy as np
from scipy.sparse import csr_array, eye_array, kron

from solver.hidden.search.column_generation import Pool
from solver.hidden.search.policy_iteration import VectorsInUse
from solver.hidden.search.subproblems import Blocks, MeteredProgram, Subproblems
from solver.hidden.search.systems import System
from solver.hidden.search.work import WorkMeter, until_out_of_work
from zeroerror_support.array_types import Floats

# Larger subproblems do not repay their work.
_PARTS_WITH_FREE_MIXES, _PARTS_WITH_FIXED_MIXES = 300, 700
_WIDEST_RADIUS = 0.3
_SHRINKING, _LEAST_RADIUS = 0.4, 0.005
_MOST_STEPS = 12
_GREATEST_PART = 10.0
_AIM = 1 + 1e-7  # aiming a little above the factor sends the entries that hold it back to 0


def polish(
    pool: Pool, used: VectorsInUse, factor: float, allowance: int, random: np.random.Generator
) -> None:
    """Try Newton's method once, on limited work, and add its vectors if they beat the factor."""
    is_frequent = used.frequencies > 0.02 / len(used.frequencies)
    used = VectorsInUse(*(each[is_frequent] for each in used))
    count, radius = _size_and_radius(len(used.frequencies), len(pool.system.names), random)
    meter = WorkMeter(min(allowance, pool.meter.left))
    with until_out_of_work():
        better, vectors = _from_few(pool.system, used, factor, count, radius, meter)
        if better > factor * (1 + 1e-9):
            pool.add_dominant(vectors)
    pool.meter.charge(meter.used)


def _size_and_radius(vectors: int, parts: int, random: np.random.Generator) -> tuple[int, float]:
    """Draw how many vectors to start from, and the radius. No one choice suits every channel."""
    few, radius = max(_PARTS_WITH_FREE_MIXES // parts, 1), _WIDEST_RADIUS * random.uniform(0.1, 1)
    if vectors <= few and random.random() < 0.85:
        return vectors, radius
    if vectors * parts <= _PARTS_WITH_FIXED_MIXES and random.random() < 0.7:
        return vectors, 0
    return int(np.exp(random.uniform(np.log(min(3, few)), np.log(few + 1)))), radius


def _from_few(
    system: System, used: VectorsInUse, factor: float, count: int, radius: float, meter: WorkMeter
) -> tuple[float, Floats]:
    """Run Newton's method from `count` representatives, and return its factor and its vectors.

    If those alone make a poor plan, the last is replaced by the average of all the vectors.
    """
    few = used.representatives(count)
    vectors, prices = used.vectors[few], used.prices[few] * used.frequencies[few, None]
    found = Subproblems(system, vectors, meter, 1e-9).stretch(vectors)
    if found.reach.min() < factor / 2:
        average = used.frequencies @ used.vectors
        vectors = np.vstack([vectors[: count - 1], average + average.mean() / 10])
        prices = np.vstack([prices[: count - 1], used.frequencies @ used.prices / count])
        found = Subproblems(system, vectors, meter, 1e-9).stretch(vectors)
    if not (found.reach.all() and prices.any()):
        return 0, vectors
    parts = found.parts / found.reach[:, None]
    mixes = found.mixes.matrix(system, len(vectors)).toarray()
    prices = (prices + 1e-4 * prices.max()) @ system.owners
    factor, parts = _newton_steps(system, factor, parts, mixes, prices, radius, meter)
    return factor, system.vectors(parts)


def _newton_steps(
    system: System,
    factor: float,
    parts: Floats,
    mixes: Floats,
    prices: Floats,
    radius: float,
    meter: WorkMeter,
) -> tuple[float, Floats]:
    """Improve a factor and its parts. The parts' total worth at `prices` is held fixed, as a scale.

    `mixes` is dense, with the mix of vector i on output y in row `i·outputs + y`. The variables of
    a step are the ratio of the new factor to the old, the parts and the mixes. Its rows are the
    system's, the budgets, and the total worth from above and from below. If a step fails, the
    factor returned is 0.
    """
    each = eye_array(len(parts))
    needs, offers = kron(each, system.need, "csr"), kron(each, system.offer, "csr")
    worth = prices.reshape(1, -1) / (prices * parts).sum()
    last = None
    for _ in range(_MOST_STEPS):
        meter.charge(4000)
        offered = offers @ kron(csr_array(mixes), system.owners, "csr")
        by_mix, spending = (kron(each, m, "csr") for m in system.mix_columns(system.vectors(parts)))
        supply = offered @ parts.ravel()
        by_gain = np.maximum(supply, factor * np.asarray(needs @ parts.ravel()))
        blocks: Blocks = [
            [by_gain[:, None], _AIM * factor * needs - offered, -by_mix],
            [None, None, spending],
            [None, np.vstack([worth, -worth]), None],
        ]
        program = MeteredProgram(blocks, meter, primal=True)
        program.bound_variables(
            np.concatenate([np.zeros(1 + parts.size), np.maximum(mixes - radius, 0).ravel()]),
            np.concatenate([[2], np.full(parts.size, _GREATEST_PART), (mixes + radius).ravel()]),
        )
        if last is not None:
            program.start_from(last)
        limits = np.concatenate([by_gain - supply, np.ones(spending.shape[0]), [1, -1]])
        found = program.maximise(np.ones(1), limits)
        if found is None:
            return 0.0, parts
        point = found.point * (found.point > 1e-9)
        gain, new_parts, new_mixes = np.split(point, [1, 1 + parts.size])
        factor, last = factor * _AIM * float(gain[0]), program
        parts, mixes = new_parts.reshape(parts.shape), new_mixes.reshape(mixes.shape)
        if radius == 0 and abs(gain[0] - 1) < 1e-6:
            break
        radius = _SHRINKING * radius if radius > _LEAST_RADIUS else 0
    return factor, parts
