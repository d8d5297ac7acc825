"""The paper's numerical results, beside ours."""

from collections.abc import Iterable
from itertools import product
from math import log2

from scipy.optimize import minimize

import zeroerror as ze
from experiments.report import Report, seen

PRINTED_W = {"0": "1 2 3 5 8", "1": "2 3 5 8 13"}
PRINTED_POLICY = {"0": "0.4656 0.3177 0.2167", "1": "0 0.3177 0.6823", "2": "0 0 1"}


def study(report: Report) -> None:
    """Its table of W, its two curves of capacity, and Example 3."""
    report.write("## The paper's numerical results")
    _table_of_w(report)
    _ordinary_capacities(report)
    _example3(report)


def _table_of_w(report: Report) -> None:
    solution = ze.solve(seen("example2"), 5)
    report.write("W(n,s) of Example 2 for n = 1 to 5, exact:")
    report.table(
        ["state", "printed", "ours"],
        (
            [s, w, " ".join(str(solution.W(n, s)) for n in range(1, 6))]
            for s, w in PRINTED_W.items()
        ),
    )


def _ordinary_capacities(report: Report) -> None:
    rows = []
    report.write("The ordinary feedback capacity C depends on p, and C₀ does not.")
    for (number, printed_zero), p in product([(1, "1/2"), (2, "0.6942")], (0.05, 0.5, 0.95)):
        channel = seen(f"example{number}:p={p}")
        usual, zero = ze.ordinary_capacity(channel).lower, ze.capacity(channel).upper
        formula = 1 / (2 - p) if number == 1 else _printed_formula(p)
        rows.append([number, p, f"{formula:.6f}", f"{usual:.6f}", printed_zero, f"{zero:.6f}"])
    report.table(
        ["example", "p", "C, the paper's formula", "C, ours", "C₀, printed", "C₀, ours"], rows
    )


def _printed_formula(p: float) -> float:
    """Maximise the paper's expression for Example 2 over its two input probabilities."""

    def entropy(q: float) -> float:
        return -q * log2(q) - (1 - q) * log2(1 - q)

    def loss(policy: Iterable[float]) -> float:
        p0, p1 = policy
        in_state_0 = p1 / (1 + p1 - p0 * p)
        return -in_state_0 * (entropy(p0 * p) - p0 * entropy(p)) - (1 - in_state_0) * entropy(p1)

    return -float(minimize(loss, [0.3, 0.4], bounds=[(1e-9, 1 - 1e-9)] * 2, tol=1e-14).fun)


def _example3(report: Report) -> None:
    channel = seen("example3")
    solution, result = ze.solve(channel, 50), ze.capacity(channel)
    step = log2(solution.W(50, "0") / solution.W(49, "0"))
    report.write(
        "Example 3 is [rebuilt](theory.md#misprints) from its Bellman equation. The paper "
        "searched policies on a grid of 10⁻⁴, which may explain its low estimate. The policy's "
        "last row is a tie."
    )
    policies = (
        [
            f"P(·|{s}) at n = 50",
            printed,
            " ".join(f"{float(p):.4f}" for p in solution.policy(50, s).values()),
        ]
        for s, printed in PRINTED_POLICY.items()
    )
    report.table(
        ["quantity", "printed", "ours"],
        [
            ["C₀", "1.102926", f"{result.lower:.9f}"],
            ["J₅₀(0) − J₄₉(0)", "1.10283", f"{step:.9f}"],
            ["bounds at n = 50", "a figure", "{:.6f} to {:.6f}".format(*solution.bounds())],
            *policies,
        ],
    )
    with report.figure("bounds", "The bounds of Example 3 closing in") as [ax]:
        ze.plot_bounds(solution, ax)
        ax.set_title("Example 3")
