"""`zeroerror sweep`"""

import logging
import os
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import zeroerror as ze
from channel_model.problem import SEES_THE_STATE, Problem
from codec.kinds import KINDS
from zeroerror.cli import activity, options, screen
from zeroerror.cli.outputs import named_file
from zeroerror_support.errors import quoted
from zeroerror_support.text import list_labels


@options.with_reader
def sweep(
    channel: Annotated[
        list[str], typer.Option(metavar="C...", help="Files or catalog names, one or more.")
    ],
    out: Annotated[
        Path,
        typer.Option(metavar="CSV", help="The results; resumed if it exists.", parser=named_file),
    ],
    more_channels: Annotated[list[str] | None, typer.Argument(hidden=True, metavar="")] = None,
    steps: Annotated[str, typer.Option(metavar="N,N...", help="Block lengths.")] = "10,30,100,300",
    code: Annotated[str, typer.Option(metavar="NAMES", help=f"Of {','.join(KINDS)}.")] = "paper",
    nature: Annotated[
        str, typer.Option(metavar="NAMES", help="The Natures.")
    ] = "random,adversarial",
    trials: Annotated[int, typer.Option(metavar="T", help="Messages for each point.")] = 10,
    seed: Annotated[int, typer.Option(metavar="K", help="Each point's seed comes from it.")] = 0,
    start: options.Start = None,
    work_limit: options.WorkLimit = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Local processes. [default: one a core]")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
    ] = None,
    as_json: options.Json = False,
    *,
    reader: options.Reader,
) -> None:
    """Measure achieved rates over a grid, saving each row as it ends."""
    try:
        lengths = [int(n) for n in _items(steps)]
    except ValueError:
        raise ze.ZeroErrorError(
            f"--steps takes numbers such as 10,100, not {quoted(steps)}"
        ) from None
    names = [*channel, *(more_channels or [])]
    problems = [_named(reader.problem(name), name) for name in names]
    logging.getLogger("distributed.client").disabled = True  # its tracebacks only repeat our errors
    try:
        result = ze.sweep(
            [problem.public_channel for problem in problems],
            lengths,
            codes=_items(code),
            natures=_items(nature),
            trials=trials,
            seed=seed,
            start=start,
            work_limit=work_limit,
            out=out,
            workers=workers,
            scheduler=scheduler,
            progress=activity.begin("Sweeping"),
        )
    except KeyboardInterrupt:
        screen.warn(f"interrupted: finished rows are in {out}, and the same command resumes")
        raise typer.Exit(130) from None
    _report(result, problems, out, as_json)
    raise typer.Exit(1 if result.errors or result.failures else 0)


def _named(problem: Problem, source: str) -> Problem:
    """A problem under the name that it has in the rows, which is how its channel was asked for."""
    return replace(problem, channel=problem.channel.annotated(name=os.path.normpath(source)))


def _items(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _report(result: ze.Sweep, problems: list[Problem], out: Path, as_json: bool) -> None:
    causes = Counter((point.channel, reason) for point, reason in result.failures.items())
    for (name, reason), count in causes.items():
        screen.warn(f"failed: {count} point{'s' * (count > 1)} of {name}: {reason}")
    points = len(result.rows) + len(result.failures)
    shown = [each.channel.name for each in problems if each.assumption == SEES_THE_STATE]
    assumes = f"on {list_labels(shown)}, {SEES_THE_STATE}" if shown else None
    if as_json:
        failures = [point._asdict() | {"reason": why} for point, why in result.failures.items()]
        counts = {"points": points, "errors": result.errors, "resumed": result.resumed}
        readings = {each.channel.name: each.channel.reading for each in problems}
        screen.print_json(counts | {"failures": failures, "assumes": assumes, "readings": readings})
        return
    screen.print_fields(
        {
            "Assumes": assumes,
            "Points": f"{points}: {result.resumed} already saved, {len(result.failures)} failed",
            "Errors": result.errors,
            "Saved": out,
        }
    )
    screen.print_table("Worst rates, in bits per use", result.table())
