"""What the cleanup really costs, and how far M is below ⌊W⌋."""

from math import log2

import zeroerror as ze
from experiments.report import Report, seen
from experiments.tangled import tangled


def _tired_pentagon() -> ze.Channel:
    """A pentagon that must rest for two uses after each, so that the cleanup has to wait."""
    rows = [("work", x, y, "rest1") for _, x, y, *_ in seen("cycle:q=5").rows()]
    rests = [("rest1", 0, 0, "rest2"), ("rest2", 0, 0, "work")]
    return ze.Channel([*rows, *rests], "pentagon with rests")


def study(report: Report) -> None:
    """Walk every position of each code, and compare the true worst cases with the bounds."""
    names = ("example3", "window-erasure", "cycle:q=5", "cycle:q=7", "cycle:q=21", "elias")
    rows = []
    for channel in [*map(seen, names), _tired_pentagon(), tangled(4)]:
        for n in (4,) if report.quick else (10, 100):
            code = ze.PaperCode(channel, n)
            found, most = ze.verify(code), ze.OptimalCode(channel, n).messages
            if found.fault:
                raise RuntimeError(f"{code}: {found.fault}")
            sign = "" if found.exact else "≤ "
            loose = 1 + 2 * len(channel.inputs) * len(channel.states)
            residuals = [f"{sign}{found.worst_residual}", code.residual_bound, loose]
            uses = [f"{sign}{found.worst_uses}", code.use_bound]
            lost = log2(code.messages) - log2(most)
            rows.append(
                [channel.name, n, *residuals, *uses, f"{most / code.messages:.4f}", f"{lost:.3f}"]
            )
    report.write("## What the cleanup costs")
    report.write(
        "The residual and the uses are the paper's code's worst cases over every message and "
        "every path of Nature, from `verify`. They are exact unless marked ≤, where the walk "
        "was too large and the code's own bound is given."
    )
    header = ["channel", "n", "residual", "L", "1 + 2|X||S|", "uses", "n + |S|⌈log₂L⌉", "M/⌊W⌋"]
    report.table([*header, "bits lost"], rows)

    code = ze.PaperCode(_tired_pentagon(), 16)
    witness = ze.verify(code).uses_witness
    assert witness is not None
    with report.figure("candidates", "The candidates of a worst-case transmission") as [ax]:
        ze.plot_candidates(ze.transmit(code, witness.message, nature=witness.script), ax)
        ax.set_title("A pentagon with rests, n = 16")
