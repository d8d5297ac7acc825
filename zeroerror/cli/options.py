"""Arguments and options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from channel_io.load import load
from channel_io.reading import Meaning, Outputs
from channel_model.hidden import AnyChannel, HiddenChannel, hidden, in_view
from codec.interface import BlockCode, Recipe
from codec.kinds import BLOCK_KINDS, kind_for
from solver.solved import to_solve
from zeroerror.cli import activity, screen
from zeroerror.cli.outputs import output_option
from zeroerror_support.errors import ZeroErrorError

if TYPE_CHECKING:
    CodeName = str
else:
    CodeName = StrEnum("CodeName", list(BLOCK_KINDS))


class NatureName(StrEnum):
    random = "random"
    adversarial = "adversarial"


ChannelArgument = Annotated[
    str,
    typer.Argument(metavar="CHANNEL", help="A file, or a catalog name such as rll:d=2,k=7."),
]
ReadAs = Annotated[Meaning | None, typer.Option("--as", help="What a matrix or a graph means.")]
GraphOutputs = Annotated[
    Outputs, typer.Option("--outputs", help="What a confusability graph has an output for.")
]
Variable = Annotated[
    str | None, typer.Option(metavar="NAME", help="Which variable, sheet, table or graph to read.")
]
Steps = Annotated[int, typer.Option(metavar="N", help="The block length n.")]
Start = Annotated[
    str | None,
    typer.Option(metavar="STATE", help="The first state. [default: the first; unknown if hidden]"),
]
KnownStart = Annotated[
    str | None, typer.Option(metavar="STATE", help="With --hidden: both ends know the first state.")
]
Hidden = Annotated[bool, typer.Option("--hidden", help="Neither end sees the state.")]
CodeOption = Annotated[CodeName, typer.Option("--code", help="Which block code.")]
NatureOption = Annotated[NatureName, typer.Option("--nature", help="Who picks the outcomes.")]
Seed = Annotated[
    int | None, typer.Option(metavar="K", help="The seed. [default: a fresh one, reported]")
]
WorkLimit = Annotated[
    int | None,
    typer.Option(metavar="WORK", help="For an integer program, or the search of a hidden state."),
]
Received = Annotated[
    Path, output_option("--out", metavar="RECEIVED", help="Where to write the decoded file.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


class Source(NamedTuple):
    """A command's channel, and the options that say how to read it."""

    name: str
    read_as: Meaning | None
    outputs: Outputs
    variable: str | None


def read_channel(
    source: Source, is_hidden: bool = False, start: str | None = None, *, with_note: bool = True
) -> AnyChannel:
    """Load a channel, and note how. If its state is hidden, `start` becomes part of it."""
    activity.begin("Reading the channel")
    channel: AnyChannel = load(
        source.name, source.read_as, outputs=source.outputs, variable=source.variable
    )
    if with_note and (reading := in_view(channel).reading):
        screen.warn(f"note: {source.name}: {reading}")
    return hidden(channel, start) if is_hidden or isinstance(channel, HiddenChannel) else channel


def refuse_start_if_seen(channel: AnyChannel, start: str | None) -> None:
    """For the commands that answer for every start when the state is seen."""
    if start is not None and not isinstance(channel, HiddenChannel):
        raise ZeroErrorError("here --start goes with --hidden: otherwise every start is covered")


def block_code(name: CodeName, channel: AnyChannel, recipe: Recipe) -> BlockCode:
    """Build the code that `--code` names, from a start whose capacity is positive."""
    progress, solved = activity.begin("Building the code"), to_solve(channel, recipe.work_limit)
    solved.require_positive(recipe.start)
    return BLOCK_KINDS[kind_for(name, channel)].build(solved, recipe, progress)
