"""The zero-error feedback capacity, with a proof.

If the pair game is won, C₀ = log₂λ, where λ is the least growth rate of W over the states.
A search in floats proposes a vector w, and integer arithmetic turns it into bounds that enclose
C₀. They are true whether or not they come within the tolerance, and `closed` says which.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from channel_model.arrays import Arrays
from channel_model.channel import Channel
from solver.logarithms import Bounds
from solver.visible.certificate import certificate
from solver.visible.closed_form import closed_form
from solver.visible.estimate import by_input
from solver.visible.growth import Growth, least_growth
from solver.visible.positivity import Positivity, visible_positivity
from solver.visible.starts.stages import stages
from zeroerror_support.arguments import check_tolerance
from zeroerror_support.documents import Document, write_document
from zeroerror_support.errors import ZeroErrorError, warn
from zeroerror_support.files import PathLike
from zeroerror_support.progress import Progress, reporter
from zeroerror_support.text import Table, ends

TOLERANCE = 1e-9
FINEST_BELLMAN = 1e-12
POLYNOMIAL_STATES = 100
POLYNOMIAL_PAIRS = 1_000_000


class Bellman(NamedTuple):
    """An estimate of a solution of g + ρ = Tg, in bits, with the least g at 0."""

    g: dict[str, float]
    rho: float


class Capacity:
    """Proved bounds `lower` ≤ C₀ ≤ `upper`, with their proof. Made by `capacity`.

    Attributes:
        lower: A proved lower bound, in bits per use.
        upper: A proved upper bound.
        tolerance: How close the two were asked to be.
        channel: The channel.
        positivity: Whether C₀ > 0 from every start, by the pair game.
        start: The start that the bounds are for, or None for the worst.

    Example:
        >>> result = ze.capacity(ze.load("example3"))
        >>> round(result.lower, 6), result.closed, result.minimal_polynomial
        (1.102926, True, [1, -1, -2, -1])
    """

    start: str | None = None
    is_best_start = False

    def __init__(
        self,
        channel: Channel,
        tolerance: float,
        progress: Progress | None = None,
        *,
        game: Positivity | None = None,
    ) -> None:
        self.tolerance, progress = check_tolerance(tolerance), reporter(progress)
        self.channel, self.positivity = channel, game or visible_positivity(channel)
        self.growth: Growth | None = None
        if self.positivity.positive:
            self.growth = least_growth(channel.arrays, self.tolerance, progress)
        self.lower, self.upper = self.growth[:2] if self.growth else (0.0, 0.0)

    @property
    def closed(self) -> bool:
        """Whether the bounds are within the tolerance of each other."""
        return self.upper - self.lower <= self.tolerance

    @cached_property
    def part(self) -> Channel:
        """The states and inputs that the policy is for."""
        return self.channel

    @cached_property
    def depends_on_start(self) -> bool:
        """Whether some start is proved to do better than these bounds, which are for the worst."""
        if self.growth is None:
            return bool(self.positivity.positive_starts)
        if self.growth.proof.core.all():
            return False
        peeling = self.positivity.peeling.copy()
        peeling.set_aside(np.flatnonzero(self.growth.proof.core))
        later = stages(self.channel.arrays, peeling, None, self.tolerance, reporter(None))
        return any(stage.growth.lower > self.upper for stage in later)

    def why_zero(self) -> str:
        """The reason, for a person, that this capacity is zero."""
        return self.positivity.why_zero()

    def policy(self, state: object) -> dict[str, float]:
        """The stationary P(x|s) that attains the lower bound, rounded to floats.

        Args:
            state: The current state.
        """
        if self.growth is None:
            raise ZeroErrorError(self.why_zero())
        label = self.channel.states[self.channel.index(state)]
        try:
            shares = by_input(self.part, label, self.growth.proposal.policy)
        except ZeroErrorError:
            raise ZeroErrorError(f"the policy never leads to state {label!r}") from None
        return {x: shares.get(x, 0.0) for x in self.channel.allowed_inputs(label)}

    @cached_property
    def bellman(self) -> Bellman | None:
        """A solution of the Bellman equation to within the tolerance, or None if none was found.

        There is none when W grows faster from some states than from others.
        """
        if self.growth is None:
            return None
        from solver.visible.search.search import level

        w = level(self.part.arrays, self.growth.proposal, max(self.tolerance, FINEST_BELLMAN))
        if w is None:
            return None
        g = w.log2_over(w.at(np.array([w.log2().argmin()]))).tolist()
        return Bellman(dict(zip(self.part.states, g, strict=True)), (self.lower + self.upper) / 2)

    @cached_property
    def minimal_polynomial(self) -> list[int] | None:
        """The minimal polynomial of 2^C₀, highest power first. Exact; None if too costly."""
        if self.growth is None:
            return [1, -1]
        if not is_small(self.channel.arrays):
            return None
        from solver.visible.polynomial import coefficients, least_root

        root = least_root(self.channel, self.growth.proof)
        return None if root is None else coefficients(root)

    @property
    def closed_form(self) -> str | None:
        """C₀ as an exact formula, where the minimal polynomial gives a simple one."""
        return closed_form(self.minimal_polynomial) if self.minimal_polynomial else None

    def certificate(self) -> Document:
        """The proof as JSON data, which `check` verifies."""
        proof = self.growth.proof if self.growth else None
        return certificate(self.positivity, proof, Bounds(self.lower, self.upper))

    def save_certificate(self, path: PathLike) -> None:
        """Write the proof to a JSON file.

        Args:
            path: Where to write it.
        """
        write_document(path, self.certificate())

    def table(self) -> Table:
        """The policy and g for a person, at the first and last few states."""
        rows: list[list[str]] = []
        for state in ends(self.part.states if self.growth else (), 10, 2):
            if state is None:
                rows.append([])
                continue
            shares = [f"{x}: {share:.4f}" for x, share in self.policy(state).items()]
            g = f"{self.bellman.g[state]:.6f}" if self.bellman else "-"
            rows.append([state, g, "  ".join(share or "…" for share in ends(shares, 5, 1))])
        return Table(["state", "g", "P(x|s)"], rows)

    def _repr_html_(self) -> str:
        return self.table().html(repr(self))

    def __repr__(self) -> str:
        start = "" if self.start is None else f" from {self.start!r}"
        return f"<Capacity {self.channel.name!r}{start}: {self.lower!r} ≤ C₀ ≤ {self.upper!r}>"


def is_small(a: Arrays) -> bool:
    """Whether a minimal polynomial is worth trying for."""
    widths = np.diff(a.state_choices)
    return len(widths) <= POLYNOMIAL_STATES and int((widths**2).sum()) <= POLYNOMIAL_PAIRS


def warn_if_open(name: str, gap: float, tolerance: float) -> None:
    """Say so when bounds did not close."""
    if gap > tolerance:
        warn(f"the bounds on {name} did not close to {tolerance:g}: they are {gap:.2g} apart")
