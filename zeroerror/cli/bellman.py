"""`zeroerror bellman`"""

from typing import Annotated

import typer

import zeroerror as ze
from solver.solved import as_solved
from solver.visible.capacity import TOLERANCE
from zeroerror.cli import about, activity, options, screen
from zeroerror_support.errors import quoted
from zeroerror_support.text import Table


def bellman(
    channel: options.ChannelArgument,
    rho: Annotated[float, typer.Option(metavar="BITS", help="The conjectured capacity.")],
    g: Annotated[list[str], typer.Option("--g", metavar="STATE=BITS", help="Once for each state.")],
    tolerance: Annotated[float, typer.Option(metavar="E", help="In bits per use.")] = TOLERANCE,
    read_as: options.ReadAs = None,
    outputs: options.GraphOutputs = "edges",
    variable: options.Variable = None,
    as_json: options.Json = False,
) -> None:
    """Test a conjectured solution (g, rho) of the Bellman equation."""
    values: dict[str, float] = {}
    for setting in g:
        state, _, value = setting.rpartition("=")
        if state in values:
            raise ze.ZeroErrorError(f"--g gives state {quoted(state)} twice")
        try:
            values[state] = float(value)
        except ValueError:
            raise ze.ZeroErrorError(f"--g takes STATE=BITS, not {quoted(setting)}") from None
    solved = as_solved(options.read_channel(options.Source(channel, read_as, outputs, variable)))
    activity.begin("Checking")
    found, game = ze.check_bellman(solved.channel, values, rho, tolerance), solved.game
    if as_json:
        screen.print_json(found._asdict() | about.verdict_as_json(game))
    else:
        outcome = f"{'holds' if found.holds else 'does not hold'} to within {tolerance:g}"
        assumed = about.assumption_fields(solved.channel)
        screen.print_fields({"Equation": outcome, **assumed, **about.verdict_fields(game)})
        worst = sorted(found.residuals.items(), key=lambda item: -abs(item[1]))[:12]
        rows = [[state, f"{residual:+.3e}"] for state, residual in worst]
        screen.print_table("Largest residuals (estimates)", Table(["state", "Tg − g − ρ"], rows))
    raise typer.Exit(0 if found.holds else 1)
