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
from codec.interface import BlockCode, Code, rate
from codec.kinds import KINDS
from codec.saved import code_to_document
from codec.stream import StreamCode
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


class Measured(NamedTuple):
    """A row and, if it counts a decoding error, the saved code with what replays the first."""

    row: SweepRow
    replay: Document | None


class _Counts(NamedTuple):
    bits: float
    fewest_uses: int
    use_bound: int
    uses: Counter[int]
    errors: int
    replay: Document | None


def measure(job: Job) -> list[Measured]:
    """Build the code, and run each point's trials."""
    kind, steps = job.points[0].code, job.points[0].steps
    code = KINDS[kind].build(job.solved, steps)
    if isinstance(code, BlockCode):
        counted = [_send_blocks(code, point) for point in job.points]
    else:
        assert isinstance(code, StreamCode)
        size = max(1, round(round(job.question.capacity, 6) * steps / 8))
        sized = code.fitted(size) if code.is_single_frame else code
        counted = [_send_streams(sized, size, point) for point in job.points]
    log_w = _log_w(code, steps)
    return [
        Measured(_row(point, counts, job.question, log_w), counts.replay)
        for point, counts in zip(job.points, counted, strict=True)
    ]


def _log_w(code: Code[Any], steps: int) -> float:
    """log₂W(n,s). With the state hidden it is still an upper bound, at the worst possible start."""
    if isinstance(code, BlockCode) and isinstance(code.solved, VisibleSolved):
        solution = code.solved.code_solution(steps)
        return solution.log_count(steps, solution.channel.index(code.start))
    channel = in_view(code.channel)
    if isinstance(code.solved, VisibleSolved) and code.solved.safe_part:
        channel = code.solved.safe_part.channel(channel)
    logs = solve_float(channel, steps).J(steps)
    return float(logs.min() if code.start is None else logs[channel.index(code.start)])


def _send_blocks(code: BlockCode, point: Point) -> _Counts:
    result = run(code, trials=point.trials, nature=point.nature, seed=point.seed)
    replay = None
    if result.errors:
        message, script = exact(result.worst.message), result.worst.script
        replay = code_to_document(code, replay={"message": message, "script": script})
    return _Counts(code.bits(), code.steps, code.use_bound, result.uses, result.errors, replay)


def _send_streams(code: StreamCode, size: int, point: Point) -> _Counts:
    rng = random.Random(point.seed)
    uses: Counter[int] = Counter()
    errors, replay = 0, None
    for _ in range(point.trials):
        data, seed = rng.randbytes(size), rng.getrandbits(64)
        sent = send(code, io.BytesIO(data), io.BytesIO(), nature=point.nature, seed=seed, threads=1)
        uses[sent.uses] += 1
        errors += not sent.identical
        if errors and not replay:
            replay = code_to_document(
                code, replay={"data": data.hex(), "nature": point.nature, "seed": seed}
            )
    return _Counts(8.0 * size, 1, code.most_uses(size), uses, errors, replay)


def _row(point: Point, counts: _Counts, question: Question, log_w: float) -> SweepRow:
    total = sum(uses * times for uses, times in counts.uses.items())
    squares = sum(uses**2 * times for uses, times in counts.uses.items())
    mean, margin = total / point.trials, _margin(point.trials, total, squares)
    return SweepRow(
        **point._asdict(),
        errors=counts.errors,
        max_uses=max(counts.uses),
        mean_uses=mean,
        rate=rate(counts.bits, max(counts.uses)),
        capacity=question.capacity,
        seed=point.seed,
        bits=counts.bits,
        total_uses=total,
        total_squared_uses=squares,
        mean_rate=rate(counts.bits, mean),
        mean_rate_low=rate(counts.bits, min(mean + margin, counts.use_bound)),
        mean_rate_high=rate(counts.bits, max(mean - margin, counts.fewest_uses)),
        guaranteed_rate=rate(counts.bits, counts.use_bound),
        w_rate=log_w / point.steps,
        version=VERSION,
    )._replace(**question._asdict())


def _margin(trials: int, total: int, squares: int) -> float:
    """Half of Student's 95% interval for the mean. One trial says nothing of the spread."""
    if trials == 1:
        return math.inf
    from scipy.special import stdtrit

    variance_of_mean = (trials * squares - total**2) / (trials**2 * (trials - 1))
    return float(stdtrit(trials - 1, 0.975)) * math.sqrt(variance_of_mean)
