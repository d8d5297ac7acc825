"""The page's figures, as SVG. Their text is left as text, so the browser's fonts draw any label."""

import io
import math
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING

from channel_model.channel import Channel
from channel_model.hidden import AnyChannel, in_view
from solver.results import PairGame, ProvedCapacity
from solver.visible.positivity import visible_positivity
from zeroerror.diagram import draw
from zeroerror.report.curves import Curves
from zeroerror_support import limits
from zeroerror_support.errors import ZeroErrorError
from zeroerror_support.text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_LETTERS = 32
MOST_TRANSITIONS = 1_000

_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "zeroerror",
    "font.size": 11,
    "legend.fontsize": "small",
    "legend.columnspacing": 1,
    "legend.handletextpad": 0.4,
}
_LINES = ("#d55e00", "--", "s"), ("#0072b2", "-", "o")
_LONGEST_LABEL = 14


def diagram(channel: AnyChannel, game: PairGame | None) -> str:
    """The state diagram or, for one state, the inputs joined to their outputs."""
    visible = in_view(channel)
    states, letters = len(visible.states), max(len(visible.inputs), len(visible.outputs))
    _require_at_most(len(visible.arrays.member_choice), MOST_TRANSITIONS, "transitions")
    if states == 1:
        _require_at_most(letters, MOST_LETTERS, "inputs or outputs")
        return _svg(lambda ax: _join_letters(visible, ax), 4, 1 + min(0.45 * letters, 6))
    limits.DRAWN_STATES.check(states)

    def draw_states(ax: "Axes") -> None:
        draw(game or visible_positivity(visible), ax)
        ax.set_title("")  # the page has a caption

    side = max(4.6, 2.4 + 0.55 * states)
    return _svg(draw_states, side, side)


def chart(curves: Curves, capacity: ProvedCapacity) -> str:
    """Two curves beside C₀, which is a band if its bounds are open."""
    from matplotlib.ticker import MaxNLocator, ScalarFormatter

    def plot(ax: "Axes") -> None:
        for (name, values), (colour, dashes, mark) in zip(
            curves.values.items(), _LINES, strict=True
        ):
            finite = [value if math.isfinite(value) else math.nan for value in values]
            marker = mark if len(values) <= 20 else ""
            ax.plot(curves.points, finite, dashes + marker, color=colour, ms=5, label=name)
        if capacity.closed:
            ax.axhline(capacity.lower, color="black", lw=0.9, zorder=1, label="C₀")
        else:
            ax.axhspan(capacity.lower, capacity.upper, color="0.8", label="C₀ lies here")
        if curves.points[-1] > 30:
            ax.set_xscale("log", base=2)
            ax.xaxis.set_major_formatter(ScalarFormatter())
        else:
            ax.xaxis.set_major_locator(MaxNLocator(integer=True))
        ax.set(xlabel=curves.along, ylabel="bits per use", axisbelow=True)
        ax.set_ylim(0, ax.get_ylim()[1] * 1.08)
        ax.spines[["top", "right"]].set_visible(False)
        ax.grid(color="0.92")
        ax.legend(loc="lower center", bbox_to_anchor=(0.45, 1), ncols=3, frameon=False)

    return _svg(plot, 5.2, 3.2)


def _join_letters(channel: Channel, ax: "Axes") -> None:
    columns = channel.inputs, channel.outputs
    heights = [{x: (len(xs) - 1) / 2 - i for i, x in enumerate(xs)} for xs in columns]
    for _, sent, output, *_ in channel.rows():
        ax.plot([0, 1], [heights[0][sent], heights[1][output]], "-o", color="0.3", lw=1, ms=5)
    top = max(map(len, columns)) / 2
    for side, (title, at, align) in enumerate(
        [("input", -0.06, "right"), ("output", 1.06, "left")]
    ):
        ax.text(side, top, title, ha="center", va="bottom", color="0.4")
        for label, height in heights[side].items():
            text = printable(label)
            text = text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"
            ax.text(at, height, text, ha=align, va="center", parse_math=False)
    ax.set(xlim=(-0.2, 1.2), ylim=(-top, top))
    ax.set_axis_off()


def _require_at_most(count: int, most: int, what: str) -> None:
    if count > most:
        raise ZeroErrorError(f"too many {what} to draw: {count:,}, and the limit is {most:,}")


def _svg(paint: Callable[["Axes"], None], width: float, height: float) -> str:
    """The same drawing gives the same bytes, whatever style the user has set for Matplotlib."""
    from matplotlib import style
    from matplotlib.figure import Figure

    file = io.StringIO()
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=(width, height))
        paint(figure.subplots())
        unsigned = dict.fromkeys(["Creator", "Date", "Format", "Type"])
        figure.savefig(file, format="svg", bbox_inches="tight", transparent=True, metadata=unsigned)
    return file.getvalue()
