"""A whole sweep: lay out the grid, skip what is saved, and measure the rest."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from channel_model.hidden import AnyChannel
from channel_sim.natures import NATURES
from channel_sim.sweeps.jobs import Measured
from channel_sim.sweeps.planning import Subject, plan, subject_of
from channel_sim.sweeps.points import Point, SweepRow
from channel_sim.sweeps.results import appending
from channel_sim.sweeps.workers import locally, on_cluster
from channel_sim.transmission import check_seed
from codec.kinds import KINDS, kind_for
from zeroerror_support import limits
from zeroerror_support.arguments import Item, whole_number
from zeroerror_support.documents import write_document
from zeroerror_support.errors import ZeroErrorError, quoted, warn
from zeroerror_support.files import PathLike
from zeroerror_support.progress import Progress, reporter
from zeroerror_support.text import Table, ends, printable


@dataclass(frozen=True, repr=False)
class Sweep:
    """What `sweep` measured. Looping over it gives its rows.

    Attributes:
        rows: A `SweepRow` for each point that was measured, in the order of the grid.
        failures: For each point that has no row, the reason.
        resumed: How many of the rows the file already had.

    Example:
        >>> ze.sweep(["cycle:q=3", "cycle:q=4"], [8], natures=["random"])
        <Sweep rows=1 errors=0 failures=1>
    """

    rows: list[SweepRow]
    failures: dict[Point, str]
    resumed: int

    @property
    def errors(self) -> int:
        """The wrongly decoded messages in all rows."""
        return sum(row.errors for row in self.rows)

    def __iter__(self) -> Iterator[SweepRow]:
        return iter(self.rows)

    def table(self) -> Table:
        """The main columns of the first and last few rows, for a person."""
        rows: list[list[object]] = [
            [] if r is None else [*r[:7], f"{r.rate:.6f}", f"{r.capacity:.6f}"]
            for r in ends(self.rows, 20, 4)
        ]
        return Table([*SweepRow._fields[:7], "rate", "capacity"], rows)

    def _repr_html_(self) -> str:
        return self.table().html(repr(self))

    def __repr__(self) -> str:
        return f"<Sweep rows={len(self.rows)} errors={self.errors} failures={len(self.failures)}>"


def sweep(
    channels: Iterable[AnyChannel | PathLike],
    steps: Iterable[int],
    *,
    codes: Iterable[str] = ("paper",),
    natures: Iterable[str] = NATURES,
    trials: int = 10,
    seed: int = 0,
    start: object = None,
    hidden: bool = False,
    work_limit: int | None = None,
    out: PathLike | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Measure the rates achieved at every combination of channel, block length, code and Nature.

    The rows depend only on the points and on `seed`, and not on where they are measured.

    Args:
        channels: Channels, or the paths and catalog names that `load` takes.
        steps: The block lengths. A stream code sends the bytes that so many uses could carry.
        codes: Of "paper", "optimal" and "stream". If the state is hidden, "paper" is "hidden".
        natures: Of "random" and "adversarial".
        trials: The messages to send at each point.
        seed: Each point's own seed comes from it.
        start: The first state. By default each channel's first, or unknown if it is hidden.
        hidden: Whether to hide the state of every channel, as `hidden` does.
        work_limit: For the optimal code, and for the search of a hidden channel.
        out: A CSV file. Rows are appended as they end, and those that it has are not run again.
        workers: How many local processes to use. By default, one for each core.
        scheduler: The address of a Dask scheduler, to use its cluster instead.
        progress: Called with (done, total) as the work goes on.

    Returns:
        The rows, and the reason for each point that failed.

    Example:
        >>> [row.rate for row in ze.sweep(["cycle:q=4"], steps=[8], workers=1)]
        [1.0, 1.0]
    """
    trials, seed, progress = whole_number("trials", trials, 1), check_seed(seed), reporter(progress)
    limits.TRIALS.check(trials)
    lengths = [whole_number("steps", n, 1) for n in _listed("steps", steps)]
    limits.STEPS.check(max(lengths))
    settings = _listed("codes", codes, list(KINDS)), _listed("natures", natures, NATURES), lengths
    if workers is not None:
        limits.WORKERS.check(whole_number("workers", workers, 1))
        if scheduler is not None:
            raise ZeroErrorError("give workers or a scheduler, not both: a cluster has its own")
    grid: dict[Point, Subject] = {}
    for source in _listed("channels", channels):
        subject = subject_of(source, start, hidden, work_limit)
        name, solved = subject
        channel, first = solved.channel, printable(solved.first_state or "")
        for code, nature, length in product(*settings):
            kind = kind_for(code, solved.problem)
            grid[Point(name, channel.fingerprint, first, kind, nature, length, trials, seed)] = (
                subject
            )

    with appending(out) as (saved, save):
        _warn_of_changes(saved, grid)
        rows = {row.point: row for row in saved if row.point in grid}
        resumed = len(rows)
        missing = {point: subject for point, subject in grid.items() if point not in rows}
        jobs, failures = plan(missing)
        work, done = sum(point.steps for job in jobs for point in job.points), 0
        results = locally(jobs, workers) if scheduler is None else on_cluster(jobs, scheduler)
        with closing(results):
            for job, result in results:
                if isinstance(result, str):
                    failures |= dict.fromkeys(job.points, result)
                else:
                    for measured in result:
                        _save_replay(measured, out)
                        save(measured.row)
                        rows[measured.row.point] = measured.row
                done += sum(point.steps for point in job.points)
                progress(done, work)
    return Sweep([rows[point] for point in grid if point in rows], failures, resumed)


def _listed(name: str, values: Iterable[Item], known: Sequence[str] = ()) -> list[Item]:
    if isinstance(values, str) or not isinstance(values, Iterable) or not (listed := list(values)):
        raise ZeroErrorError(f"{name} must be a list that is not empty, not {quoted(values)}")
    for value in listed:
        if known and value not in known:
            raise ZeroErrorError(f"unknown {name[:-1]} {quoted(value)}: use {', '.join(known)}")
    return listed


def _warn_of_changes(saved: list[SweepRow], grid: Iterable[Point]) -> None:
    now = {point[:2] for point in grid}
    before = {row.point[:2] for row in saved}
    for name in sorted({name for name, _ in now - before} & {name for name, _ in before}):
        warn(f"{name} has changed since its saved rows: they are kept, and it is measured anew")


def _save_replay(result: Measured, out: PathLike | None) -> None:
    if result.replay is not None:
        path = Path(f"{'sweep' if out is None else os.fspath(out)}.error-{result.row.seed}.json")
        write_document(path, result.replay)
        warn(f"a decoding error at {result.row.point}: {path} holds what replays it")
