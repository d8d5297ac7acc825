"""`zeroerror plot`"""

import math
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import zeroerror as ze
from channel_sim.sweeps.rows import by_question
from zeroerror.cli import activity, screen
from zeroerror.cli.options import Json
from zeroerror.cli.outputs import IMAGES, image, output_option
from zeroerror.plots import titles
from zeroerror_support import limits
from zeroerror_support.outputs import refuse_overwrite


class Kind(StrEnum):
    rate = "rate"
    gap = "gap"


def plot(
    results: Annotated[Path, typer.Argument(metavar="CSV", help="A file from `sweep`.")],
    out: Annotated[
        Path, output_option(metavar="IMAGE", help="A .png, .svg or .pdf file.", endings=IMAGES)
    ],
    kind: Annotated[Kind, typer.Option(help="The rate, or its gap to capacity.")] = Kind.rate,
    as_json: Json = False,
) -> None:
    """Plot a sweep, with a panel for each channel and capacity."""
    refuse_overwrite([results], [out])
    activity.begin("Drawing")
    panels = by_question(ze.read_sweep(results))
    if not panels:
        raise ze.ZeroErrorError(f"{results} has no rows to plot")
    limits.PANELS.check(len(panels))
    columns = math.ceil(math.sqrt(len(panels)))
    lines = math.ceil(len(panels) / columns)
    with image(out, 5.2 * columns, 3.8 * lines) as figure:
        for number, (question, title) in enumerate(titles(panels).items(), 1):
            ax = figure.add_subplot(lines, columns, number)
            (ze.plot_rate if kind is Kind.rate else ze.plot_gap)(panels[question], ax)
            ax.set_title(title, fontsize="medium", parse_math=False)
    if as_json:
        screen.print_json({"out": str(out), "panels": len(panels)})
    else:
        screen.print_fields({"Written": out})
