"""Zero error with no deadline: the ordinary capacity is reached, and the delay varies little."""

import io
import random

import numpy as np

import zeroerror as ze
from experiments.report import Report, seen

CHANNELS = ("erasure:p=0.3", "z:p=0.5", "packet-loss")


def study(report: Report) -> None:
    """The paper's two figures with measured points, and then the cost of a short message."""
    report.write("## Zero error with no deadline")
    _both_capacities(report)
    _lengths_and_delays(report)


def _uses(code: ze.StreamCode | ze.VariableLengthCode, size: int, nature: str, seed: int) -> int:
    data = random.Random(seed).randbytes(size)
    sent = ze.send(code, io.BytesIO(data), io.BytesIO(), nature=nature, seed=seed)
    if not sent.identical:
        raise RuntimeError(f"{code} did not deliver {size} bytes with seed {seed}")
    return sent.uses


def _both_capacities(report: Report) -> None:
    size = 100 if report.quick else 100_000
    curve = [n / 40 for n in range(1, 40, 19 if report.quick else 1)]
    measured = [n / 10 for n in range(1, 10, 8 if report.quick else 1)]
    report.write(
        f"The paper's figures of C against C₀, with a file of {size:,} bytes sent at each point: "
        "by the stream code against the adversary, and by the variable-length code under the "
        "random Nature. Both delivered every byte right."
    )
    with report.figure("ordinary", "Both capacities, with measured rates", columns=2) as axes:
        for number, ax in enumerate(axes, 1):
            channels = {p: seen(f"example{number}:p={p}") for p in {*curve, *measured}}
            usual = [ze.ordinary_capacity(channels[p]).lower for p in curve]
            ax.plot(curve, usual, label="ordinary $C$")
            ax.plot(curve, [ze.capacity(channels[p]).lower for p in curve], "k--", label="$C_0$")
            for kind, nature, style, label in (
                (ze.VariableLengthCode, "random", "C0o", "variable-length code"),
                (ze.StreamCode, "adversarial", "ks", "stream code"),
            ):
                rates = [8 * size / _uses(kind(channels[p]), size, nature, 0) for p in measured]
                ax.plot(measured, rates, style, fillstyle="none", label=label)
            ax.set(title=f"Example {number}", xlabel="$p$", ylabel="bits per use", xlim=(0, 1))
            ax.legend()


def _lengths_and_delays(report: Report) -> None:
    sizes, trials = ([10, 100], 2) if report.quick else ([10**n for n in range(1, 6)], 100)
    report.write(
        f"On channels whose C₀ is 0, with {trials} messages of each length. A frame's ending costs "
        "about the same at any length, and the delay's spread grows as the root of the length."
    )
    rows = []
    with report.figure("variable", "Mean rate and delay of the variable-length code", 1, 2) as axes:
        for name, marker in zip(CHANNELS, "os^", strict=True):
            code = ze.VariableLengthCode(seen(name))
            capacity = ze.ordinary_capacity(code.channel).upper
            uses = np.array([[_uses(code, n, "random", t) for t in range(trials)] for n in sizes])
            shares = 8 * np.array(sizes) / uses.mean(axis=1) / capacity
            axes[0].plot(sizes, 100 * shares, marker=marker, label=name)
            middle = uses[len(sizes) // 2]
            axes[1].ecdf(middle / middle.mean(), label=name)
            spread = [f"{middle.mean():,.0f}", f"{middle.std():,.0f}", f"{middle.max():,}"]
            rows.append([f"`{name}`", f"{capacity:.6f}", f"{code.mean_rate:.6f}", *spread])
        axes[0].set(xscale="log", xlabel="bytes in the message", ylabel="mean rate, percent of $C$")
        length = f"{sizes[len(sizes) // 2]:,} bytes"
        axes[1].set(xlabel=f"uses for {length}, over their mean", ylabel="share of messages done")
        axes[0].legend()
    report.table(["channel", "C", "`mean_rate`", f"uses for {length}", "deviation", "most"], rows)
