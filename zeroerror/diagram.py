"""A channel's state diagram. Positive states have a double rim, and labels read input/output.

It places the labels itself. On the catalog's sixteen small channels none of them overlap, where
NetworkX's drawing, with its circular or its Kamada-Kawai layout, makes thirteen pairs overlap.
"""

import cmath
from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from channel_model.channel import Channel
from channel_model.hidden import AnyChannel, in_view
from solver.questions import positivity
from solver.results import PairGame
from zeroerror_support import limits
from zeroerror_support.array_types import Floats
from zeroerror_support.text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LINES = 4
_RADIUS, _BEND = 0.42, 0.22
_LOOP = (0.36 - 0.22j, 1.2 - 0.7j, 1.2 + 0.7j, 0.36 + 0.22j)
_SPOTS = 0.5 + np.outer(np.linspace(0, 0.4, 17), [-1, 1]).ravel()  # for a label, along its edge


def to_dot(game: PairGame) -> str:
    """The diagram in Graphviz's language, for a channel of any size."""

    def quoted(lines: list[str]) -> str:
        escaped = (
            line.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in lines
        )
        return '"' + "\\n".join(escaped) + '"'

    channel, rims = in_view(game.channel), _rims(game)
    nodes = [
        f"  {s} [label={quoted([printable(state)])}, peripheries={rims[s]}];"
        for s, state in enumerate(channel.states)
    ]
    edges = [
        f"  {s} -> {to} [label={quoted(lines)}];" for (s, to), lines in _edges(channel).items()
    ]
    return "\n".join(["digraph channel {", "  rankdir=LR;", *nodes, *edges, "}", ""])


def plot_channel(channel: AnyChannel, ax: "Axes") -> None:
    """Draw the state diagram on Matplotlib axes, with the states round a circle.

    Args:
        channel: A channel of at most 48 states.
        ax: The Matplotlib axes to draw on.

    Example:
        >>> from matplotlib.figure import Figure
        >>> ze.plot_channel(ze.load("example3"), Figure().subplots())
    """
    limits.DRAWN_STATES.check(len(in_view(channel).states))
    draw(positivity(channel), ax)


def draw(game: PairGame, ax: "Axes") -> None:
    """Draw the diagram of a channel whose pair game is solved."""
    from matplotlib.patches import Circle

    channel, count = in_view(game.channel), len(game.channel.states)
    limits.DRAWN_STATES.check(count)
    ring = max(1.6, 0.42 * count) if count > 1 else 0
    places = [cmath.rect(ring, cmath.pi * (1 - 2 * s / count)) for s in range(count)]
    for place, state, rims in zip(places, channel.states, _rims(game), strict=True):
        for rim in (_RADIUS, _RADIUS - 0.05)[:rims]:
            ax.add_patch(Circle((place.real, place.imag), rim, fc="white", ec="black", zorder=3))
        label = _clipped(printable(state), 14)
        _write(ax, place, label, min(11, 62 / len(label)), boxed=False)
    edges = _edges(channel)
    curves = {(s, to): _curve(places, s, to) for s, to in edges}
    dots = {edge: _along(curve, np.linspace(0, 1, 40)) for edge, curve in curves.items()}
    taken = places.copy()
    for (s, to), lines in edges.items():
        if s == to:
            middle = places[s] + 1.35 * _outward(places[s])
        else:  # the spot furthest from other edges, and from the labels so far
            spots = _along(curves[s, to], _SPOTS)[:, None]
            others = np.concatenate([places, *(d for edge, d in dots.items() if edge != (s, to))])
            room = np.minimum(abs(spots - others).min(axis=1), abs(spots - taken).min(axis=1) / 2)
            middle = complex(spots[np.minimum(room, 0.4).argmax(), 0])
        taken.append(middle)
        _arrow(ax, curves[s, to])
        shown = lines if len(lines) <= _MOST_LINES + 1 else [*lines[:_MOST_LINES], "…"]
        _write(ax, middle, "\n".join(_clipped(line, 16) for line in shown), 8, boxed=True)
        ax.update_datalim(
            [(middle.real - 0.4, middle.imag - 0.4), (middle.real + 0.4, middle.imag + 0.4)]
        )
    is_seen = not game.problem.is_hidden
    key = "a double rim marks a positive state" if is_seen else "neither end sees the state"
    ax.set_title(
        f"{printable(channel.title)}\ninput / output; {key}",
        fontsize=9,
        parse_math=False,
    )
    ax.set_aspect("equal")
    ax.autoscale_view()
    ax.set_axis_off()


def _rims(game: PairGame) -> list[int]:
    """Two for a positive state. A hidden state is never known, so none is marked."""
    positive = set(game.positive_states or ())
    return [1 + (state in positive) for state in game.channel.states]


def _edges(channel: Channel) -> dict[tuple[int, int], list[str]]:
    """For each pair of states, a line `inputs / outputs` for each group of inputs."""
    edges: dict[tuple[int, int], list[str]] = defaultdict(list)
    for s in range(len(channel.states)):
        view, outputs = channel.view(s), defaultdict(list)
        for outcome in view.outcomes:
            outputs[outcome.next, outcome.group].append(outcome.output)
        for (to, group), labels in outputs.items():
            inputs = ",".join(view.inputs[choice] for choice in group)
            edges[s, to].append(printable(f"{inputs} / {','.join(labels)}"))
    return edges


def _curve(places: list[complex], s: int, to: int) -> list[complex]:
    """An edge as a cubic Bézier curve. It bends left, but never out through other states."""
    start, end, count = places[s], places[to], len(places)
    if s == to:
        return [start + _outward(start) * point for point in _LOOP]
    bend = _BEND * (-0.5 if 1 < (to - s) % count < count / 2 else 1)
    control = (start + end) / 2 + (end - start) * bend * 1j
    tail, head = (at + _RADIUS * _outward(control - at) for at in (start, end))
    return [tail, (tail + 2 * control) / 3, (head + 2 * control) / 3, head]


def _outward(z: complex) -> complex:
    return z / abs(z) if z else 1j


def _along(curve: list[complex], t: Floats) -> NDArray[np.complex128]:
    basis = np.array([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
    return np.asarray(curve @ basis)


def _clipped(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def _write(ax: "Axes", at: complex, text: str, size: float, boxed: bool) -> None:
    box = {"fc": "white", "ec": "none", "pad": 1} if boxed else None
    style = {"ha": "center", "va": "center", "parse_math": False, "usetex": False}
    ax.text(at.real, at.imag, text, style, fontsize=size, bbox=box, zorder=4)


def _arrow(ax: "Axes", curve: list[complex]) -> None:
    from matplotlib.patches import FancyArrowPatch
    from matplotlib.path import Path

    path = Path([(z.real, z.imag) for z in curve], [Path.MOVETO, *[Path.CURVE4] * 3])
    ax.add_patch(
        FancyArrowPatch(path=path, arrowstyle="-|>", mutation_scale=12, color="0.3", lw=0.9)
    )
