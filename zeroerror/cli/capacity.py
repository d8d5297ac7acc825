"""`zeroerror capacity`"""

from pathlib import Path
from typing import Annotated

import typer

import zeroerror as ze
from solver.solved import solver_for
from solver.visible.capacity import TOLERANCE
from zeroerror.cli import activity, options, screen
from zeroerror.cli.outputs import output_option
from zeroerror_support.outputs import refuse_overwrite


@options.with_reader
def capacity(
    channel: options.ChannelArgument,
    tolerance: Annotated[
        float | None, typer.Option(metavar="E", help="In bits. [default: 1e-9; 1e-6 if hidden]")
    ] = None,
    start: Annotated[
        str | None,
        typer.Option(metavar="STATE", help="A start that both ends know. [default: any]"),
    ] = None,
    work_limit: options.WorkLimit = None,
    certificate: Annotated[Path | None, output_option(help="Write the proof, for `check`.")] = None,
    ordinary: Annotated[
        bool, typer.Option("--ordinary", help="Also find the capacity with rare errors allowed.")
    ] = False,
    as_json: options.Json = False,
    *,
    reader: options.Reader,
) -> None:
    """Find the zero-error feedback capacity, with a proof."""
    refuse_overwrite([channel], [certificate])
    # For a person the reading is one of the result's own lines, so it needs no note.
    problem, usual = reader.problem(channel, start, with_note=as_json), None
    solved = solver_for(problem, tolerance=tolerance, work_limit=work_limit)
    if ordinary:  # first, since it may be refused
        problem.require_seen("--ordinary")
        progress = activity.begin("Closing the ordinary bounds")
        usual = ze.ordinary_capacity(problem.channel, tolerance or TOLERANCE, progress=progress)
    result = solved.capacity(activity.begin("Closing the bounds"))
    result.warn_if_open()

    activity.begin("Writing the result")
    if certificate is not None:
        result.save_certificate(certificate)
    fields = usual.fields_beside(result) if usual else {}
    keys = usual.as_json_beside(result) if usual else {"ordinary": None}
    screen.print_result(result, as_json, fields | {"Certificate": certificate}, keys)
    raise typer.Exit(0 if result.closed and (usual is None or usual.closed) else 1)
