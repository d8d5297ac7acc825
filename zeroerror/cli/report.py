"""`zeroerror report`"""

from pathlib import Path
from typing import Annotated

import typer

import zeroerror as ze
from zeroerror.cli import about, activity, options, screen
from zeroerror.cli.outputs import output_option
from zeroerror_support.numerals import between, brief, exact
from zeroerror_support.outputs import refuse_overwrite


def report(
    channel: options.ChannelArgument,
    out: Annotated[Path, output_option(metavar="PAGE", help="The HTML file to write.")],
    steps: Annotated[
        int | None,
        typer.Option(metavar="N", help="The game's block length. [default: about 64 messages]"),
    ] = None,
    start: options.Start = None,
    code_name: options.CodeOption = "paper",
    hidden: options.Hidden = False,
    seed: options.Seed = None,
    work_limit: options.WorkLimit = None,
    read_as: options.ReadAs = None,
    outputs: options.GraphOutputs = "edges",
    variable: options.Variable = None,
    as_json: options.Json = False,
) -> None:
    """Write one page about a channel, on which you play Nature."""
    refuse_overwrite([channel], [out])
    page = ze.report(
        options.read_channel(options.Source(channel, read_as, outputs, variable), hidden, start),
        out,
        steps=steps,
        start=start,
        code=code_name,
        seed=seed,
        work_limit=work_limit,
        progress=activity.begin("Making the page"),
    )
    if as_json:
        screen.print_json(_as_json(page, out))
    else:
        screen.print_fields(_fields(page) | {"Written": out})
    raise typer.Exit(0 if page.capacity is None or page.capacity.closed else 1)


def _as_json(page: ze.Report, out: Path) -> dict[str, object]:
    code, capacity = page.code, page.capacity
    return {
        "out": str(out),
        "channel": page.channel.name,
        **about.channel_as_json(page.channel),
        **{key: getattr(capacity, key, None) for key in ("lower", "upper", "closed")},
        "code": code and code.kind,
        "steps": code and code.steps,
        "start": code and code.start,
        "messages": code and exact(code.messages),
        "seed": page.seed,
        "left_out": page.left_out,
    }


def _fields(page: ze.Report) -> dict[str, object]:
    code, capacity = page.code, page.capacity
    start = capacity.start if isinstance(capacity, ze.Capacity) else None
    fields = about.channel_fields(page.channel, start)
    if capacity:
        kind = "proved" if capacity.closed else "proved, and open"
        fields["Capacity"] = f"{between(capacity.lower, 'C₀', capacity.upper)} ({kind})"
    if code:
        origin = "" if code.start is None else f" from state {code.start}"
        size = f"n = {code.steps}, {brief(code.messages)} messages"
        fields["Game"] = f"{code.kind}{origin}, {size}, seed {page.seed}"
    return fields | {f"No {part}": reason for part, reason in page.left_out.items()}
