"""`zeroerror verify`"""

from pathlib import Path
from typing import Annotated

import typer

import zeroerror as ze
from channel_sim.natures import write_script
from codec.interface import BlockCode
from codec.verify import MAX_POSITIONS, Witness
from zeroerror.cli import activity, options, screen
from zeroerror.cli.outputs import output_option
from zeroerror_support.numerals import brief, exact
from zeroerror_support.outputs import refuse_overwrite


@options.with_reader
def verify(
    channel: options.ChannelArgument,
    steps: Annotated[
        int | None,
        typer.Option(metavar="N", help="The block length n. [default: 20; 10 if hidden]"),
    ] = None,
    start: options.Start = None,
    code_name: options.CodeOption = "paper",
    script: Annotated[
        Path | None, output_option(help="Save the outcomes that force the most uses.")
    ] = None,
    residual_script: Annotated[
        Path | None, output_option(help="Save the outcomes that leave the most candidates.")
    ] = None,
    max_positions: Annotated[
        int, typer.Option(metavar="COUNT", help="Past this many, give up.")
    ] = MAX_POSITIONS,
    work_limit: options.WorkLimit = None,
    as_json: options.Json = False,
    *,
    reader: options.Reader,
) -> None:
    """Prove a code against every message and every path of Nature."""
    refuse_overwrite([channel], [script, residual_script])
    problem = reader.problem(channel, start)
    if steps is None:  # with the state hidden, the positions grow exponentially
        steps = 10 if problem.is_hidden else 20
    code = options.block_code(code_name, problem, steps, work_limit)
    found = ze.verify(code, max_positions=max_positions, progress=activity.begin("Verifying"))
    for path, witness in (script, found.uses_witness), (residual_script, found.residual_witness):
        if path is not None and witness:
            write_script(path, witness.script)
        elif path is not None:
            screen.warn(f"warning: {path} was not written: the walk did not reach a worst case")
    if as_json:
        screen.print_json(_as_json(code, found))
    else:
        _print(code, found, saved=bool(script or residual_script))
    raise typer.Exit(1 if found.fault else 0)


def _as_json(code: BlockCode, found: ze.Verification) -> dict[str, object]:
    return {
        **code.solved.problem.as_json(),
        "zero_error": found.zero_error,
        "exact": found.exact,
        "fault": found.fault,
        "messages": exact(code.messages),
        "worst_uses": found.worst_uses,
        "use_bound": code.use_bound,
        "worst_residual": found.worst_residual,
        "residual_bound": code.residual_bound,
        "positions": found.positions,
        "uses_witness": _witness_as_json(found.uses_witness),
        "residual_witness": _witness_as_json(found.residual_witness),
    }


def _witness_as_json(witness: Witness | None) -> dict[str, object] | None:
    return {"message": exact(witness.message), "script": witness.script} if witness else None


def _print(code: BlockCode, found: ze.Verification, saved: bool) -> None:
    fields: dict[str, object] = {"Assumes": code.solved.problem.assumption}
    fields["Code"] = f"{code.kind}, n = {code.steps}, {brief(code.messages)} messages"
    walked = f"{found.positions:,} position{'s' * (found.positions != 1)}"
    if found.fault:
        fields["Zero error"] = f"NO: {found.fault}"
    elif found.uses_witness and found.residual_witness:
        fields |= {
            "Zero error": f"yes, for every message and path ({walked})",
            "Worst uses": _worst(found.worst_uses, code.use_bound, found.uses_witness),
            "Worst residual": _worst(
                found.worst_residual, code.residual_bound, found.residual_witness
            ),
        }
        if saved:
            fields["Replay"] = "give `run` the same code, the whole message and --script FILE"
    else:
        fields |= {
            "Zero error": f"nothing was proved: gave up after {walked} (see --max-positions)",
            "Worst uses": f"not found; the code states at most {code.use_bound}",
            "Worst residual": f"not found; the code states at most {code.residual_bound}",
        }
    screen.print_fields(fields)


def _worst(value: int, bound: int, witness: Witness) -> str:
    return f"{value} (exact; the bound is {bound}), with message {brief(witness.message)}"
