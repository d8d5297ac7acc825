"""The zero-error feedback capacity when the state is hidden, with a proof.

A polytope of positions that holds its own children proves the lower bound, and a finite strategy
for Nature the upper one. A search in floats proposes both, and integer arithmetic decides what they
prove. Some channels seem to need infinitely many corners and nodes, so the bounds can stay open.
They are true either way, and `closed` says which.
"""

from channel_model.hidden import HiddenChannel
from solver.hidden.certificate import certificate
from solver.hidden.polytope import Polytope, Strategy
from solver.hidden.positivity import HiddenPositivity, hidden_positivity
from solver.logarithms import Bounds, log2_bounds
from solver.results import ProvedCapacity, proved_text
from zeroerror_support.arguments import check_tolerance, check_work_limit
from zeroerror_support.documents import Document
from zeroerror_support.progress import Progress, reporter
from zeroerror_support.text import Summary, Table, ends, list_labels

TOLERANCE = 1e-6
FINEST_SEARCH = 1e-9
WORK_LIMIT = 50_000_000
"""The default. A unit of work takes about a microsecond."""


class HiddenCapacity(ProvedCapacity):
    """Proved bounds `lower` ≤ C₀ ≤ `upper` with the state hidden. Made by `capacity`.

    Attributes:
        lower: A proved lower bound, in bits per use.
        upper: A proved upper bound.
        tolerance: How close the two were asked to be.
        work_limit: The work that the search was allowed.
        channel: The channel.
        start: The first state if both ends know it, or else None.
        positivity: Whether C₀ > 0, by the pair game.
        polytope: The proof of the lower bound, or None if that is 0.
        strategy: The proof of the upper bound, or None if the pair game shows that C₀ = 0.
        history: The search's bounds after each round. Only the last, (lower, upper), is proved.

    Example:
        >>> result = ze.capacity(ze.load("trapdoor"))
        >>> round(result.lower, 6), round(result.upper, 6), result.closed
        (0.694242, 0.694242, True)
    """

    channel: HiddenChannel
    positivity: HiddenPositivity

    def __init__(
        self,
        channel: HiddenChannel,
        tolerance: float = TOLERANCE,
        work_limit: int | None = None,
        progress: Progress | None = None,
        *,
        game: HiddenPositivity | None = None,
    ) -> None:
        self.tolerance, progress = check_tolerance(tolerance), reporter(progress)
        work_limit = check_work_limit(work_limit)
        self.work_limit: int = WORK_LIMIT if work_limit is None else work_limit
        self.positivity = game or hidden_positivity(channel)
        self.channel, self.problem = self.positivity.channel, self.positivity.problem
        self.start = self.problem.known_state
        self.polytope: Polytope | None = None
        self.strategy: Strategy | None = None
        self.history: list[Bounds] = []
        self._out_of_work = False
        if self.positivity.positive is not False:
            self._prove(progress)
        self.lower = log2_bounds(self.polytope.growth).lower if self.polytope else 0.0
        self.upper = log2_bounds(self.strategy.growth).upper if self.strategy else 0.0
        self.history.append(Bounds(self.lower, self.upper))

    def _prove(self, progress: Progress) -> None:
        from solver.hidden.rounding import proved_polytope, proved_strategy
        from solver.hidden.search.primal_dual import search

        game = self.positivity
        target = max(self.tolerance, FINEST_SEARCH)
        found = search(game, 0.95 * target, self.work_limit, progress)
        self._out_of_work = found.out_of_work
        self.history = [Bounds(lower if game.positive else 0.0, up) for lower, up in found.history]
        self.strategy = proved_strategy(*found.dual)
        if game.positive:
            self.polytope = proved_polytope(*found.primal, min(target / 100, 1e-9))

    @property
    def positive(self) -> bool | None:
        """Whether this capacity is proved positive, or proved to be 0. None if neither is."""
        return self.positivity.positive

    @property
    def reason(self) -> str | None:
        """Why the bounds are open, for a person. None if they are closed."""
        if self.closed:
            return None
        if not self.positivity.positive:
            return self.positivity.reason
        if self._out_of_work:
            return (
                f"the search reached its work limit of {self.work_limit:,}; "
                "a larger --work-limit may tighten the bounds"
            )
        return super().reason

    def certificate(self) -> Document:
        """The proof as JSON data, which `check` verifies."""
        bounds = Bounds(self.lower, self.upper)
        return certificate(self.positivity, self.polytope, self.strategy, bounds)

    def summary(self) -> Summary:
        game = self.positivity
        fields = self.problem.fields() | game.verdict_fields()
        if self.positive is False:
            return Summary(fields)
        corners = len(self.polytope.splits) if self.polytope else 0
        nodes = len(self.strategy.values) if self.strategy else 0
        fields |= {
            "Capacity": proved_text(self.lower, "C₀", self.upper, self.tolerance),
            "Open": self.reason if self.positive else None,  # or else the verdict has said why
            "Proof": f"beliefs: {len(game.beliefs)}; corners: {corners}; Nature's nodes: {nodes}",
        }
        return Summary(fields)

    def as_json(self) -> Document:
        return super().as_json() | {"reason": self.reason or self.positivity.reason}

    def table(self) -> Table:
        """The first and last few beliefs for a person, with the inputs that a code may send."""
        game, beliefs = self.positivity, self.positivity.beliefs
        rows: list[list[str]] = []
        for belief in ends(range(len(beliefs)), 10, 2):
            if belief is None:
                rows.append([])
                continue
            usable = [beliefs.choice_input[c] for c in beliefs.choices(belief) if game.usable[c]]
            inputs = list_labels([self.channel.inputs[x] for x in usable]) or "none"
            rows.append([list_labels(beliefs.labels(belief)), inputs])
        return Table(["belief", "usable inputs"], rows)

    def __repr__(self) -> str:
        return f"<HiddenCapacity {self.channel.title!r}: {self.lower!r} ≤ C₀ ≤ {self.upper!r}>"
