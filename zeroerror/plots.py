"""Plots on the caller's Matplotlib axes. Markers and dashes keep them readable in grey."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from types import UnionType
from typing import TYPE_CHECKING, Any

from channel_sim.sweeps.points import SweepRow
from channel_sim.transmission import Transmission
from solver.hidden.capacity import HiddenCapacity
from solver.hidden.solution import HiddenSolution
from solver.logarithms import Bounds
from solver.visible.capacity import TOLERANCE, Capacity
from solver.visible.estimate import FloatSolution
from solver.visible.solution import Solution
from zeroerror_support.arguments import listed
from zeroerror_support.errors import ZeroErrorError, quoted
from zeroerror_support.text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#56b4e9", "#e69f00")
_MARKERS = "os^DvP"
_SMALLEST_GAP = 2e-9  # below this the capacity's own tolerance would be all that shows


def plot_rate(rows: Iterable[SweepRow], ax: "Axes") -> None:
    """A sweep's worst rate against the block length, with C₀ and log₂W/n.

    Args:
        rows: A `Sweep`, or the rows that `read_sweep` gives.
        ax: The Matplotlib axes to draw on.

    Example:
        >>> from matplotlib.figure import Figure
        >>> ze.plot_rate(ze.sweep(["example2"], [5, 10], workers=1), Figure().subplots())
    """
    series = list(_series(rows))
    for points, style in series:
        ax.plot([r.steps for r in points], [r.rate for r in points], **style)
    curves: dict[tuple[str, str], dict[int, SweepRow]] = defaultdict(dict)
    for points, _ in series:
        curves[points[0].fingerprint, points[0].start] |= {row.steps: row for row in points}
    for number, by_steps in enumerate(curves.values()):
        hidden, steps = "_" * (number > 0), sorted(by_steps)
        ceiling = [by_steps[n].w_rate for n in steps]
        ax.plot(steps, ceiling, ":", color="0.3", zorder=1, label=hidden + r"$\log_2 W(n,s)\,/\,n$")
        _capacity_line(ax, by_steps[steps[0]].capacity, hidden)
    _finish(ax, "block length $n$", "achieved rate (bits per use)", xscale="log")


def plot_gap(rows: Iterable[SweepRow], ax: "Axes") -> None:
    """The distance from a sweep's worst rate to C₀, on log-log axes. A cross marks a rate above.

    Args:
        rows: A `Sweep`, or the rows that `read_sweep` gives.
        ax: The Matplotlib axes to draw on.

    Example:
        >>> from matplotlib.figure import Figure
        >>> ze.plot_gap(ze.sweep(["example2"], [5, 10], workers=1), Figure().subplots())
    """
    above: list[SweepRow] = []
    for points, style in _series(rows):
        apart = [row for row in points if abs(row.capacity - row.rate) > _SMALLEST_GAP]
        ax.plot([r.steps for r in apart], [abs(r.capacity - r.rate) for r in apart], **style)
        above += [row for row in apart if row.rate > row.capacity]
    if above:
        gaps = [row.rate - row.capacity for row in above]
        ax.plot([r.steps for r in above], gaps, "k+", markersize=11, label="rate above $C_0$")
    if not any(len(line.get_xydata()) for line in ax.lines):  # type: ignore[arg-type]
        ax.update_datalim([(1, _SMALLEST_GAP), (10, 1)])
        ax.text(0.5, 0.5, "every rate equals $C_0$", ha="center", transform=ax.transAxes)
    _finish(
        ax,
        "block length $n$",
        r"$|C_0 - \mathrm{rate}|$ (bits per use)",
        xscale="log",
        yscale="log",
    )


def plot_bounds(
    solution: Solution | FloatSolution | HiddenSolution | HiddenCapacity, ax: "Axes"
) -> None:
    """The bounds closing in on C₀: step by step, or by the rounds of a hidden channel's search.

    Args:
        solution: The result of `solve` or `solve_float`, or a hidden channel's `capacity`.
        ax: The Matplotlib axes to draw on.

    Example:
        >>> from matplotlib.figure import Figure
        >>> ze.plot_bounds(ze.solve(ze.load("example3"), steps=20), Figure().subplots())
    """
    kinds = Solution | FloatSolution | HiddenSolution | HiddenCapacity
    _require(solution, kinds, "the result of solve or solve_float")
    if isinstance(solution, HiddenCapacity):
        _bounds_lines(ax, solution.history, "the encoder's polytope", "Nature's strategy")
        _finish(ax, "rounds of the search", "bits per use")
        return
    bounds = [solution.bounds(n) for n in range(1, solution.steps + 1)]
    if isinstance(solution, HiddenSolution):
        _bounds_lines(ax, bounds, "lower bound, from $M(n)$", "upper bound, with the state seen")
    else:
        _bounds_lines(ax, bounds, r"$\min_s J_n(s)\,/\,n$", r"$\max_s J_n(s)\,/\,n$")
        _capacity_line(ax, Capacity(solution.channel, TOLERANCE, game=solution.positivity).lower)
    _finish(ax, "steps $n$", "bits per use")


def _bounds_lines(ax: "Axes", bounds: Sequence[Bounds], lower: str, upper: str) -> None:
    steps = range(1, len(bounds) + 1)
    ax.plot(steps, [each.upper for each in bounds], "--", color=_COLOURS[1], label=upper)
    ax.plot(steps, [each.lower for each in bounds], "-.", color=_COLOURS[0], label=lower)


def plot_candidates(transmission: Transmission[Any], ax: "Axes") -> None:
    """The receiver's candidates after each use, with the cleanup phase shaded.

    Args:
        transmission: The result of `transmit`.
        ax: The Matplotlib axes to draw on.

    Example:
        >>> from matplotlib.figure import Figure
        >>> sent = ze.transmit(ze.PaperCode(ze.load("example3"), steps=20), 1234)
        >>> ze.plot_candidates(sent, Figure().subplots())
    """
    from matplotlib.ticker import MaxNLocator

    _require(transmission, Transmission, "the result of transmit")
    counts = [transmission.code.decoder().candidates, *(u.candidates for u in transmission.trace)]
    marker = "o" if len(counts) <= 60 else None
    if None in counts:
        raise ZeroErrorError("this code does not count its candidates, so there are none to plot")
    bits = [math.log2(count) for count in counts if count]
    ax.plot(bits, color=_COLOURS[0], marker=marker, markersize=4, label="candidates")
    at, label = 0, "cleanup phase"
    for phase, uses in groupby(use.phase for use in transmission.trace):
        start, at = at, at + len(list(uses))
        if phase == "cleanup":
            ax.axvspan(start, at, facecolor="0.9", edgecolor="0.6", hatch="//", lw=0, label=label)
            label = "_"
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    _finish(ax, "uses of the channel", r"$\log_2$ of the candidates (bits)")


def _series(rows: Iterable[SweepRow]) -> Iterator[tuple[list[SweepRow], dict[str, Any]]]:
    """One line for each channel, code and Nature. Of repeated points, the worst is shown."""
    lines: dict[tuple[str, ...], dict[int, SweepRow]] = defaultdict(dict)
    rows = listed(rows)
    for row in rows:
        _require(row, SweepRow, "the rows of a sweep")
    for row in sorted(rows, key=lambda row: -row.rate):
        lines[row.channel, row.fingerprint, row.start, row.code, row.nature][row.steps] = row
    if not lines:
        raise ZeroErrorError("there are no rows to plot")
    several = len({key[:3] for key in lines}) > 1
    families = sorted({key[:4] for key in lines})
    for key in sorted(lines):
        name, _, _, code, nature = key
        family, worst = families.index(key[:4]) % len(_COLOURS), nature == "adversarial"
        label = printable(f"{name}: " * several + f"{code}, {nature}").replace("$", r"\$")
        style = {
            "label": f" {label}" if label.startswith("_") else label,
            "color": _COLOURS[family],
            "marker": _MARKERS[family],
            "markersize": (4 if worst else 7) + 3 * (family == 0),  # still seen behind another
            "fillstyle": "full" if worst else "none",
            "linestyle": "-" if worst else "--",
            "linewidth": 1.1,
        }
        yield [row for _, row in sorted(lines[key].items())], style


def _require(value: object, kind: type | UnionType, wanted: str) -> None:
    if not isinstance(value, kind):
        raise ZeroErrorError(f"this plot takes {wanted}, not {quoted(value)}")


def _capacity_line(ax: "Axes", value: float, prefix: str = "") -> None:
    ax.axhline(
        value, color="black", linewidth=0.9, zorder=1, label=prefix + "capacity $C_0$ (worst case)"
    )


def _finish(ax: "Axes", xlabel: str, ylabel: str, **scales: str) -> None:
    ax.set(xlabel=xlabel, ylabel=ylabel, **scales)
    ax.grid(color="0.92")
    ax.set_axisbelow(True)
    ax.legend(fontsize="small", handlelength=3)
