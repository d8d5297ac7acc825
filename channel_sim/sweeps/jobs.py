"""Measuring the points that share one code. This is all that a worker runs."""

import io
import math
import random
from collections import Counter
from typing import Any, NamedTuple

from channel_model.hidden import in_view
from channel_sim.files.transfer import send
from channel_sim.sweeps.rows import Point, Question, SweepRow
from channel_sim.trials import run
from codec.frames import ByteCode, require_byte_code
from codec.interface import BlockCode, Code, rate, require_block_code
from codec.kinds import BYTE_KINDS, KINDS
from codec.saved import code_to_document
from solver.solved import Solved
from solver.visible.estimate import solve_float
from solver.visible.solved import VisibleSolved
from zeroerror_support.documents import Document
from zeroerror_support.numerals import exact
from zeroerror_support.version import VERSION


class Job(NamedTuple):
    """Points that differ only in their Nature, with all that they need: a worker needs no disk."""

    points: list[Point]
    solved: Solved
    question: Question
    max_uses: int | None


class Measured(NamedTuple):
    """A row and, if it counts a decoding error, the saved code with what replays the first."""

    row: SweepRow
    replay: Document | None


class _Counts(NamedTuple):
    """What a point's trials gave. No trial can take fewer than `fewest_uses`."""

    bits: float
    fewest_uses: int
    use_bound: float
    uses: Counter[int]
    errors: int
    gave_up: int
    replay: Document | None


def measure(job: Job) -> list[Measured]:
    """Build the code, and run each point's trials."""
    kind, steps = job.points[0].code, job.points[0].steps
    code = KINDS[kind].build(job.solved, steps)
    ordinary = None if code.has_deadline else sum(code.target_capacity()[0]) / 2
    if kind in BYTE_KINDS:
        size = max(1, round(round(ordinary or job.question.capacity, 6) * steps / 8))
        sized, _ = require_byte_code(code, "sweep").prepared_for(io.BytesIO(bytes(size)))
        counted = [_send_bytes(sized, size, point, job.max_uses) for point in job.points]
    else:
        blocks = require_block_code(code, "sweep")
        counted = [_send_blocks(blocks, point, job.max_uses) for point in job.points]
    more = {"ordinary_capacity": ordinary, "use_limit": job.max_uses}
    log_w = _log_w(code, steps)
    return [
        Measured(_row(point, counts, job.question, log_w)._replace(**more), counts.replay)
        for point, counts in zip(job.points, counted, strict=True)
    ]


def _log_w(code: Code[Any], steps: int) -> float:
    """log₂W(n,s). With the state hidden it is still an upper bound, at the worst possible start."""
    if isinstance(code, BlockCode) and isinstance(code.solved, VisibleSolved):
        solution = code.solved.code_solution(steps)
        return solution.log_count(steps, solution.channel.index(code.start))
    channel = in_view(code.channel)
    if code.has_deadline and isinstance(code.solved, VisibleSolved) and code.solved.safe_part:
        channel = code.solved.safe_part.channel(channel)
    logs = solve_float(channel, steps).J(steps)
    return float(logs.min() if code.start is None else logs[channel.index(code.start)])


def _send_blocks(code: BlockCode, point: Point, max_uses: int | None) -> _Counts:
    ran = run(code, trials=point.trials, nature=point.nature, seed=point.seed, max_uses=max_uses)
    replay = None
    if ran.errors:
        message, script = exact(ran.worst.message), ran.worst.script
        replay = code_to_document(code, replay={"message": message, "script": script})
    bounds = code.steps, code.use_bound
    return _Counts(code.bits(), *bounds, ran.uses, ran.errors, ran.gave_up, replay)


def _send_bytes(code: ByteCode, size: int, point: Point, max_uses: int | None) -> _Counts:
    rng = random.Random(point.seed)
    uses: Counter[int] = Counter()
    errors, gave_up, replay = 0, 0, None
    for _ in range(point.trials):
        data, seed = rng.randbytes(size), rng.getrandbits(64)
        files = io.BytesIO(data), io.BytesIO()
        sent = send(code, *files, nature=point.nature, seed=seed, threads=1, max_uses=max_uses)
        uses[sent.uses] += 1
        gave_up += sent.gave_up
        errors += not (sent.identical or sent.gave_up)
        if errors and not replay:
            replay = code_to_document(
                code, replay={"data": data.hex(), "nature": point.nature, "seed": seed}
            )
    bound = code.use_limit_for_size(size) if code.has_deadline else math.inf
    return _Counts(8.0 * size, 1, bound, uses, errors, gave_up, replay)


def _row(point: Point, counts: _Counts, question: Question, log_w: float) -> SweepRow:
    total = sum(uses * times for uses, times in counts.uses.items())
    squares = sum(uses**2 * times for uses, times in counts.uses.items())
    mean, margin = total / point.trials, _margin(point.trials, total, squares)
    delivered = 0.0 if counts.gave_up else counts.bits
    return SweepRow(
        **point._asdict(),
        errors=counts.errors,
        max_uses=max(counts.uses),
        mean_uses=mean,
        rate=rate(delivered, max(counts.uses)),
        capacity=question.capacity,
        seed=point.seed,
        bits=counts.bits,
        total_uses=total,
        total_squared_uses=squares,
        mean_rate=rate(delivered, mean),
        mean_rate_low=rate(delivered, min(mean + margin, counts.use_bound)),
        mean_rate_high=rate(delivered, max(mean - margin, counts.fewest_uses)),
        guaranteed_rate=rate(counts.bits, counts.use_bound),
        w_rate=log_w / point.steps,
        version=VERSION,
    )._replace(**question._asdict(), gave_up=counts.gave_up)


def _margin(trials: int, total: int, squares: int) -> float:
    """Half of Student's 95% interval for the mean. One trial says nothing of the spread."""
    if trials == 1:
        return math.inf
    from scipy.special import stdtrit

    variance_of_mean = (trials * squares - total**2) / (trials**2 * (trials - 1))
    return float(stdtrit(trials - 1, 0.975)) * math.sqrt(variance_of_mean)
