"""`zeroerror solve`"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Annotated, cast

import typer

import zeroerror as ze
from solver.hidden.solution import HiddenSolution
from solver.visible.solution import STATES_SHOWN, count_table
from zeroerror.cli import about, activity, options, screen
from zeroerror_support.numerals import between, brief, exact, outward
from zeroerror_support.text import Table, ends


def solve(
    channel: options.ChannelArgument,
    steps: options.Steps = 10,
    optimal: Annotated[
        bool, typer.Option("--optimal", help="Also find M, the true maximum of messages.")
    ] = False,
    in_floats: Annotated[
        bool, typer.Option("--float", help="Estimate J = log2 W instead, for a large channel.")
    ] = False,
    hidden: options.Hidden = False,
    start: options.KnownStart = None,
    work_limit: options.WorkLimit = None,
    read_as: options.ReadAs = None,
    outputs: options.GraphOutputs = "edges",
    variable: options.Variable = None,
    as_json: options.Json = False,
) -> None:
    """Run the paper's dynamic program exactly: W, policies and bounds. With --hidden, find M."""
    if optimal and in_floats:
        raise ze.ZeroErrorError("--optimal counts exactly, so it cannot go with --float")
    loaded = options.read_channel(
        options.Source(channel, read_as, outputs, variable), hidden, start
    )
    options.refuse_start_if_seen(loaded, start)
    progress = activity.begin("Solving")
    if isinstance(loaded, ze.HiddenChannel):
        if in_floats:
            raise ze.ZeroErrorError("--float needs a state that both ends see")
        _report_hidden(ze.solve(loaded, steps, work_limit=work_limit, progress=progress), as_json)
        return
    if in_floats:
        _report_estimate(ze.solve_float(loaded, steps, progress=progress), as_json)
        return
    solution, best = ze.solve(loaded, steps, progress=progress), None
    if optimal:
        progress = activity.begin("Solving in whole numbers")
        best = ze.solve_optimal(loaded, steps, work_limit=work_limit, progress=progress)
    activity.begin("Writing the result")
    if as_json:
        screen.print_json(_as_json(solution, best))
    else:
        _print(solution, best)


def _as_json(solution: ze.Solution, best: ze.OptimalSolution | None) -> dict[str, object]:
    states, last, game = solution.channel.states, solution.steps, solution.positivity
    steps = range(last + 1)
    result = {
        "steps": last,
        **about.verdict_as_json(game),
        "positive_states": game.positive_states,
        **solution.bounds()._asdict(),
        "bounds": map(solution.bounds, steps),
        "W": {state: _counts(solution.W, state, last) for state in states},
        "policy": {
            state: {x: exact(share) for x, share in solution.policy(last, state).items()}
            for state in (states if last else ())
        },
    }
    if best:
        result["M"] = {state: _counts(best.M, state, last) for state in states}
    return result


def _counts(count: Callable[[int, str], Fraction | int], state: str, last: int) -> Iterator[str]:
    """One at a time, since their digits together can outgrow the memory."""
    return (exact(count(n, state)) for n in range(last + 1))


def _print(solution: ze.Solution, best: ze.OptimalSolution | None) -> None:
    channel, last = solution.channel, solution.steps
    lower, upper = solution.bounds()
    kind = f"proved, at n = {last}{about.which_start(solution.positivity)}"
    screen.print_fields(
        {
            **about.channel_fields(channel),
            **about.verdict_fields(solution.positivity),
            "Bounds": f"{between(lower, 'C₀', upper)} bits per use ({kind})",
        }
    )
    states = channel.states[:STATES_SHOWN]
    some = f", for {len(states)} of {len(channel.states):,} states (--json has all)"
    part = some if len(states) < len(channel.states) else ""
    header, rows = count_table("W", solution.W, channel, last)
    bounded = [row and [*row, *outward(*solution.bounds(cast(int, row[0])))] for row in rows]
    screen.print_table(f"W(n,s), exact{part}", Table([*header, "lower", "upper"], bounded))
    if best:
        screen.print_table(f"M(n,s), exact{part}", count_table("M", best.M, channel, last))
    if last:
        shares = [(s, x, p) for s in states for x, p in solution.policy(last, s).items()]
        rows = [[*row[:2], _share(row[2])] if row else [] for row in ends(shares, 20, 2)]
        policy = Table(["state", "input", "P(x|s)"], rows)
        screen.print_table(f"Policy with {last} uses to go{part}", policy)


def _report_estimate(solution: ze.FloatSolution, as_json: bool) -> None:
    states, last = solution.channel.states, solution.steps
    lower, upper = solution.bounds()
    values = dict(zip(states, solution.J(last).tolist(), strict=True))
    if as_json:
        screen.print_json(
            {
                "steps": last,
                **about.verdict_as_json(solution.positivity),
                "lower": lower,
                "upper": upper,
                "bounds": map(solution.bounds, range(last + 1)),
                "J": values,
                "policy": {state: solution.policy(last, state) for state in states if last},
            }
        )
        return
    kind = f"estimates, at n = {last}{about.which_start(solution.positivity)}"
    bounds = f"{between(lower, 'C₀', upper)} bits per use ({kind})"
    screen.print_fields(
        {
            **about.channel_fields(solution.channel),
            **about.verdict_fields(solution.positivity),
            "Bounds": bounds,
        }
    )
    rows = [[] if s is None else [s, f"{values[s]:.6f}"] for s in ends(states, 10, 2)]
    screen.print_table(
        "Estimates (--json has all, and the policy)", Table(["state", f"J({last},s)"], rows)
    )


def _report_hidden(solution: HiddenSolution, as_json: bool) -> None:
    steps, (lower, upper) = range(solution.steps + 1), solution.bounds()
    if as_json:
        screen.print_json(
            {
                "steps": solution.steps,
                **about.verdict_as_json(solution.positivity),
                "lower": lower,
                "upper": upper,
                "bounds": map(solution.bounds, steps),
                "M": [exact(solution.M(n)) for n in steps],
            }
        )
        return
    bounds = f"{between(lower, 'C₀', upper)} bits per use (proved; `capacity` gives closer ones)"
    verdict = about.verdict_fields(solution.positivity)
    screen.print_fields(about.channel_fields(solution.channel) | verdict | {"Bounds": bounds})
    rows = [[] if n is None else [n, brief(solution.M(n))] for n in ends(steps, 16, 4)]
    screen.print_table("M(n), exact", Table(["n", "M(n)"], rows))


def _share(share: Fraction) -> str:
    return exact(share) if share.denominator < 10**6 else f"≈ {float(share):.6g}"
