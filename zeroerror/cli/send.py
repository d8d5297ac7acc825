"""`zeroerror send`"""

from pathlib import Path
from typing import Annotated

import typer

import zeroerror as ze
from channel_model.problem import Start
from solver.solved import solver_for
from zeroerror.cli import activity, options, screen
from zeroerror.cli.outputs import output_option
from zeroerror_support.numerals import rounded_down
from zeroerror_support.outputs import refuse_overwrite

_NEAR_ENOUGH = 0.99


@options.with_reader
def send(
    channel: options.ChannelArgument,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Any file.")],
    out: options.Received,
    transcript: Annotated[Path | None, output_option(help="Save what the receiver heard.")] = None,
    start: options.Start = None,
    work_limit: options.WorkLimit = None,
    nature: options.NatureOption = options.NatureName.random,
    seed: options.Seed = None,
    as_json: options.Json = False,
    *,
    reader: options.Reader,
) -> None:
    """Push a file through the channel, at almost its capacity."""
    refuse_overwrite([channel], [out, transcript])
    problem = reader.problem(channel, start)
    progress = activity.begin("Building the code")
    code = ze.StreamCode(solver_for(problem, work_limit=work_limit), progress=progress)
    progress = activity.begin("Sending")
    sent = ze.send(
        code, file, out, transcript=transcript, nature=nature.value, seed=seed, progress=progress
    )
    if code.is_single_frame:
        code = code.fitted(sent.bytes)
    if as_json:
        rates = {"rate": sent.rate, "guaranteed_rate": code.guaranteed_rate}
        screen.print_json(vars(sent) | rates | problem.as_json())
    else:
        screen.print_fields(
            {
                "Assumes": problem.assumption,
                "Note": _note(code),
                "Sent": f"{sent.bytes:,} bytes in {sent.uses:,} uses",
                "Nature": f"{nature.value}, seed {sent.seed}",
                "Rate": f"{sent.rate:.6f} bits per use; "
                f"{rounded_down(code.guaranteed_rate)} guaranteed on "
                + ("this length" if code.is_single_frame else "long data"),
                "Received": f"{out}, {'identical' if sent.identical else 'DIFFERENT'}",
                "Transcript": transcript,
            }
        )
    raise typer.Exit(0 if sent.identical else 1)


def _note(code: ze.StreamCode) -> str | None:
    """What a start can change about a stream. docs/theory.md, "One start", has the reasons."""
    if code.is_single_frame:
        return "from this start the cleanup can run only once, so both ends were given the length"
    solved = code.solved
    is_for_worst = solved.problem.start is Start.WORST and solved.game.is_won_everywhere
    if solved.problem.is_hidden or is_for_worst:
        return None
    best = solved.capacity_for_codes().lower
    if code.guaranteed_rate > _NEAR_ENOUGH * best:
        return None
    return f"the stream's guarantee is below this start's C₀, {best:.6f}, which block codes reach"
