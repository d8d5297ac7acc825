"""`zeroerror check`"""

from pathlib import Path
from typing import Annotated

import typer

import zeroerror as ze
from channel_model.hidden import in_view
from solver.check import Verdict
from zeroerror.cli import about, activity, options, screen
from zeroerror_support.numerals import between


def check(
    channel: options.ChannelArgument,
    certificate: Annotated[
        Path, typer.Argument(metavar="CERTIFICATE", help="A file from `capacity --certificate`.")
    ],
    hidden: options.Hidden = False,
    start: Annotated[
        str | None, typer.Option(metavar="STATE", help="The start that it must be for.")
    ] = None,
    read_as: options.ReadAs = None,
    outputs: options.GraphOutputs = "edges",
    variable: options.Variable = None,
    as_json: options.Json = False,
) -> None:
    """Verify a capacity certificate in exact arithmetic."""
    loaded = options.read_channel(
        options.Source(channel, read_as, outputs, variable), hidden, start
    )
    wanted = None if start is None else loaded.states[in_view(loaded).index(start)]
    verdict = ze.check(loaded, certificate, progress=activity.begin("Checking"))
    if verdict and wanted not in (None, verdict.start):
        verdict = Verdict(False, reason=f"it is not for the start {wanted!r}")
    if as_json:
        found = verdict._asdict() | {"start": verdict.start}
        screen.print_json(found | about.channel_as_json(loaded))
    elif verdict.lower is None or verdict.upper is None:
        screen.print_fields({"Rejected": verdict.reason})
    else:
        origin = "" if verdict.start is None else f", from state {verdict.start}"
        proved = f"it proves {between(verdict.lower, 'C₀', verdict.upper, 10)}{origin}"
        screen.print_fields({"Valid": proved, **about.assumption_fields(loaded)})
    raise typer.Exit(0 if verdict.valid else 1)
