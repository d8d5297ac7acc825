"""What feedback buys: each catalog channel with prompt feedback, with a lag, and with none."""

import warnings

import zeroerror as ze
from experiments.report import Report

CHANNELS = (
    "example1 example2 example3 cycle cycle:q=7 typewriter elias erasure z symmetric packet-loss "
    "window-erasure burst-erasure window-burst gilbert-elliott rll digital-sum forbidden-words dna "
    "trapdoor ising window-error"
)
LAGS = {"prompt": 0, "lag 1": 1, "lag 2": 2, "none": None}
PUBLISHED = {
    "example1": "prompt: the paper",
    "example2": "prompt: the paper",
    "example3": "prompt: the paper",
    "cycle": "prompt: Shannon, 1956; none: Lovász, 1979",
    "cycle:q=7": "prompt: Shannon's formula; none: open, and longer lists are known",
    "elias": "prompt and none: Shannon, 1956",
    "trapdoor": "none: Ahlswede and Kaspi, 1987, give 1/2 from a known start",
}

Bounds = tuple[float, float]


def study(report: Report) -> None:
    """A table and a figure of proved bounds."""
    names, work = (["cycle", "elias"], 10**4) if report.quick else (CHANNELS.split(), 5 * 10**6)
    found = {name: [_bounds(name, lag, work) for lag in LAGS.values()] for name in names}
    report.write("## What feedback buys")
    report.write(
        f"Proved bounds on C₀ at `--work-limit {work}`, by [these methods](feedback.md). A lone "
        "figure means that they are within 10⁻⁴. The last column names the values that we know to "
        "be published. We know of none for a lag."
    )
    rows = ([f"`{n}`", *map(_text, found[n]), PUBLISHED.get(n, "")] for n in names)
    report.table(["channel", *LAGS, "published"], rows)
    shown = {name: row for name, row in found.items() if row[0] and row[0][1]}
    with report.figure("feedback", "The capacity by when the feedback comes", height=7) as [ax]:
        for column, label in enumerate(LAGS):
            for place, row in enumerate(shown.values()):
                if (bounds := row[column]) and row[0]:
                    shares = [100 * bound / row[0][1] for bound in bounds]
                    named = label if place == 0 else None
                    height = [place + 0.2 * (column - 1.5)] * 2
                    ax.plot(
                        shares, height, f"C{column}-{'os^D'[column]}", markersize=4, label=named
                    )
        ax.set_yticks(range(len(shown)), list(shown))
        ax.set(xlabel="percent of the prompt C₀; lines join open bounds", xlim=(0, 104))
        ax.invert_yaxis()
        ax.legend(title="feedback", loc="lower left")


def _bounds(name: str, lag: int | None, work: int) -> Bounds | None:
    channel = ze.load(name)
    with warnings.catch_warnings(action="ignore", category=ze.ZeroErrorWarning):
        try:
            if lag is None:
                forward = ze.capacity(channel, feedback=False, work_limit=work)
                return forward.lower, forward.upper
            late = ze.capacity(channel, lag=lag, work_limit=work)
        except ze.ZeroErrorError:  # too many beliefs
            return None
    return late.lower, late.upper


def _text(bounds: Bounds | None) -> str:
    if bounds is None:
        return "past the limit"
    lower, upper = bounds
    return f"{(lower + upper) / 2:.4f}" if upper - lower < 1e-4 else f"{lower:.4f} to {upper:.4f}"
