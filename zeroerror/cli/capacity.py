"""`zeroerror capacity`"""

import math
from pathlib import Path
from typing import Annotated

import typer

import zeroerror as ze
from solver.visible.capacity import TOLERANCE
from solver.visible.closed_form import polynomial_text
from zeroerror.cli import about, activity, options, screen
from zeroerror.cli.outputs import output_option
from zeroerror_support.numerals import between
from zeroerror_support.outputs import refuse_overwrite

STATES_IN_JSON = 100_000


def capacity(
    channel: options.ChannelArgument,
    tolerance: Annotated[
        float | None, typer.Option(metavar="E", help="In bits. [default: 1e-9; 1e-6 if hidden]")
    ] = None,
    start: Annotated[
        str | None,
        typer.Option(metavar="STATE", help="A start that both ends know. [default: any]"),
    ] = None,
    hidden: options.Hidden = False,
    work_limit: options.WorkLimit = None,
    certificate: Annotated[Path | None, output_option(help="Write the proof, for `check`.")] = None,
    ordinary: Annotated[
        bool, typer.Option("--ordinary", help="Also find the capacity with rare errors allowed.")
    ] = False,
    read_as: options.ReadAs = None,
    outputs: options.GraphOutputs = "edges",
    variable: options.Variable = None,
    as_json: options.Json = False,
) -> None:
    """Find the zero-error feedback capacity, with a proof."""
    refuse_overwrite([channel], [certificate])
    loaded, usual = (
        options.read_channel(options.Source(channel, read_as, outputs, variable), hidden, start),
        None,
    )
    if ordinary:
        if isinstance(loaded, ze.HiddenChannel):
            raise ze.ZeroErrorError("--ordinary needs a state that both ends see")
        progress = activity.begin("Closing the ordinary bounds")
        closeness = TOLERANCE if tolerance is None else tolerance
        usual = ze.ordinary_capacity(loaded, closeness, progress=progress)
    progress = activity.begin("Closing the bounds")
    result = ze.capacity(loaded, tolerance, start=start, work_limit=work_limit, progress=progress)
    activity.begin("Writing the result")
    if certificate is not None:
        result.save_certificate(certificate)
    if as_json:
        screen.print_json(_as_json(result) | _ordinary_as_json(usual))
    elif isinstance(result, ze.HiddenCapacity):
        screen.print_fields(_hidden_fields(result) | {"Certificate": certificate})
    else:
        ordinary_fields = _ordinary_fields(usual, _places(result))
        screen.print_fields(_fields(result) | ordinary_fields | {"Certificate": certificate})
        if result.growth:
            screen.print_table("Stationary policy (estimates)", result.table())
    raise typer.Exit(0 if result.closed and (usual is None or usual.closed) else 1)


def _as_json(result: ze.Capacity | ze.HiddenCapacity) -> dict[str, object]:
    keys = {"lower": result.lower, "upper": result.upper, "closed": result.closed}
    keys_of_both = {**keys, **about.verdict_as_json(result.positivity)}
    if isinstance(result, ze.HiddenCapacity):
        absent = ("minimal_polynomial", "closed_form", "policy", "bellman", "depends_on_start")
        return (
            keys_of_both
            | dict.fromkeys(absent)
            | {"reason": result.reason or result.positivity.reason}
        )
    states = result.part.states
    listed = result.growth and len(states) <= STATES_IN_JSON
    return keys_of_both | {
        "positive": result.growth is not None,
        "start": result.start,
        "depends_on_start": result.depends_on_start,
        "minimal_polynomial": result.minimal_polynomial,
        "closed_form": result.closed_form,
        "policy": {state: result.policy(state) for state in states} if listed else None,
        "bellman": result.bellman._asdict() if listed and result.bellman else None,
    }


def _ordinary_as_json(usual: ze.OrdinaryCapacity | None) -> dict[str, object]:
    if usual is None:
        return {"ordinary": None}
    fields = {f"ordinary_{name}": value for name, value in vars(usual).items()}
    return {"ordinary": (usual.lower + usual.upper) / 2, **fields}


def _fields(result: ze.Capacity) -> dict[str, object]:
    fields = about.channel_fields(result.channel, result.start)
    if result.growth is None:
        return fields | {"Verdict": result.why_zero()}
    polynomial, bellman, places = result.minimal_polynomial, result.bellman, _places(result)
    no_solution = "no solution found; there is none if some states outgrow others"
    return fields | {
        "Verdict": "the zero-error capacity is positive",
        "Note": about.note_on_the_paper(result.positivity),
        "Capacity": _proved(result.lower, "C₀", result.upper, places),
        "Start": _about_the_start(result),
        "Exactly": result.closed_form and f"C₀ = {result.closed_form}",
        "Polynomial": polynomial and f"2^C₀ is the largest root of {polynomial_text(polynomial)}",
        "Bellman": f"ρ ≈ {bellman.rho:.{places - 1}f}, with g below" if bellman else no_solution,
    }


def _about_the_start(result: ze.Capacity) -> str | None:
    if result.is_best_start:
        return "this is the best start, as is usual for a constraint; --start gives another's"
    if result.depends_on_start:
        return "C₀ depends on the start, and this is for the worst; --start gives another's"
    return None


def _hidden_fields(result: ze.HiddenCapacity) -> dict[str, object]:
    game = result.positivity
    fields = about.channel_fields(result.channel) | about.verdict_fields(game)
    if game.positive is False:
        return fields
    corners = len(result.polytope.splits) if result.polytope else 0
    nodes = len(result.strategy.values) if result.strategy else 0
    return fields | {
        "Capacity": _proved(result.lower, "C₀", result.upper, _places(result)),
        "Open": result.reason if game.positive else None,  # or else the verdict has said why
        "Proof": f"beliefs: {len(game.beliefs)}; corners: {corners}; Nature's nodes: {nodes}",
    }


def _ordinary_fields(usual: ze.OrdinaryCapacity | None, places: int) -> dict[str, object]:
    if usual is None:
        return {}
    worst = f", from its worst start, {usual.worst_start}: C depends on the start"
    proved = _proved(usual.lower, "C", usual.upper, places)
    return {"Ordinary": proved + worst * usual.depends_on_start}


def _places(result: ze.Capacity | ze.HiddenCapacity) -> int:
    """One more decimal than the tolerance has."""
    return min(max(1 - math.floor(math.log10(result.tolerance)), 4), 16)


def _proved(lower: float, name: str, upper: float, places: int) -> str:
    return f"{between(lower, name, upper, places)} bits per use (proved)"
