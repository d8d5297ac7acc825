"""`zeroerror run`"""

from pathlib import Path
from typing import Annotated

import typer

import zeroerror as ze
from channel_sim.transmission import rate
from solver.logarithms import Bounds
from zeroerror.cli import activity, options, screen
from zeroerror.cli.options import NatureName
from zeroerror.cli.outputs import output_option
from zeroerror_support.errors import quoted
from zeroerror_support.numerals import between, brief, exact, parse_whole, rounded_down
from zeroerror_support.outputs import refuse_overwrite


@options.with_reader
def run(
    channel: options.ChannelArgument,
    steps: options.Steps = 20,
    start: options.Start = None,
    message: Annotated[
        str | None, typer.Option(metavar="M", help="The message, from 0. [default: random]")
    ] = None,
    code_name: options.CodeOption = "paper",
    nature: options.NatureOption = NatureName.random,
    script: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Replay these outcomes instead of Nature.")
    ] = None,
    trials: Annotated[int, typer.Option(metavar="T", help="How many messages to send.")] = 1,
    seed: options.Seed = None,
    forward_delay: Annotated[float, typer.Option(metavar="TIME", help="To the receiver.")] = 1,
    feedback_delay: Annotated[float, typer.Option(metavar="TIME", help="Back again.")] = 0,
    trace: Annotated[
        Path | None, output_option(help="Save the longest trial's uses as CSV.")
    ] = None,
    work_limit: options.WorkLimit = None,
    as_json: options.Json = False,
    *,
    reader: options.Reader,
) -> None:
    """Send a message through the channel in a simulation."""
    refuse_overwrite([channel, script], [trace])
    try:
        number = None if message is None else parse_whole(message.strip())
    except ValueError:
        raise ze.ZeroErrorError(f"message must be a whole number, not {quoted(message)}") from None
    problem = reader.problem(channel, start)
    outcomes = None if script is None else ze.read_script(script)
    code = options.block_code(code_name, problem, steps, work_limit)
    result = ze.run(
        code,
        trials=trials,
        message=number,
        nature=nature.value if outcomes is None else outcomes,
        seed=seed,
        forward_delay=forward_delay,
        feedback_delay=feedback_delay,
        progress=activity.begin("Sending"),
    )
    if trace is not None:
        result.worst.save_trace(trace)
    show = _print_json if as_json else _print
    capacity = code.solved.bounds_for_block(code.steps, activity.begin("Bounding the capacity"))
    show(result, capacity, nature.value if script is None else "scripted")
    raise typer.Exit(1 if result.errors else 0)


def _guaranteed_rate(result: ze.Trials) -> float:
    return rate(result.code.bits(), result.code.use_bound)


def _print_json(result: ze.Trials, capacity: tuple[Bounds, str], nature: str) -> None:
    code, worst = result.code, result.worst
    screen.print_json(
        {
            "channel": code.channel.name,
            "code": code.kind,
            "nature": nature,
            "steps": code.steps,
            "start": code.start,
            "messages": exact(code.messages),
            "residual_bound": code.residual_bound,
            "use_bound": code.use_bound,
            "trials": result.trials,
            "errors": result.errors,
            "max_uses": result.max_uses,
            "mean_uses": result.mean_uses,
            "rate": result.rate,
            "guaranteed_rate": _guaranteed_rate(result),
            **capacity[0]._asdict(),
            **code.solved.problem.as_json(),
            "seed": result.seed,
            "message": exact(worst.message),
            "decoded": exact(worst.decoded),
            "main_uses": worst.main_uses,
            "cleanup_uses": worst.cleanup_uses,
            "time": worst.time,
        }
    )


def _print(result: ze.Trials, capacity: tuple[Bounds, str], nature: str) -> None:
    code, worst = result.code, result.worst
    (lower, upper), origin = capacity
    many = (
        f"{result.trials:,}, with {result.errors:,} errors; {result.mean_uses:.2f} uses on average"
    )
    screen.print_fields(
        {
            **code.solved.problem.fields(code.start),
            "Note": code.solved.game.note_on_the_paper,
            "Code": f"{code.kind}, n = {code.steps}, L = {code.residual_bound}, "
            f"at most {code.use_bound} uses",
            "Messages": brief(code.messages),
            "Nature": f"{nature}, seed {result.seed}",
            "Trials": f"{many}; the worst follows" if result.trials > 1 else None,
            "Sent": brief(worst.message),
            "Decoded": f"{brief(worst.decoded)}, {'correct' if worst.correct else 'WRONG'}",
            "Uses": f"{worst.uses} = {worst.main_uses} main + {worst.cleanup_uses} cleanup, "
            f"in simulated time {worst.time:g}",
            "Rate": f"{result.rate:.6f} bits per use; "
            f"{rounded_down(_guaranteed_rate(result))} guaranteed",
            "Capacity": f"{between(lower, 'C₀', upper)} ({origin})",
        }
    )
    table = worst.table()
    screen.print_table("Trace" if all(table.rows) else "Trace (--trace FILE saves it all)", table)
