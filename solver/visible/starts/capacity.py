"""The zero-error feedback capacity from one start, or from the best, with a proof."""

from functools import cached_property

from channel_model.channel import Channel
from solver.logarithms import Bounds
from solver.visible.capacity import Capacity, is_small
from solver.visible.positivity import Positivity
from solver.visible.starts.certificate import certificate
from solver.visible.starts.stages import stages
from zeroerror_support.arguments import check_tolerance
from zeroerror_support.documents import Document
from zeroerror_support.progress import Progress, reporter


class StartCapacity(Capacity):
    """A `Capacity` for one `start`. Given None, that is the best one, and the proof says so.

    The policy and g are those of the states that a code from there goes through.
    """

    start: str

    def __init__(
        self, game: Positivity, start: object, tolerance: float, progress: Progress | None = None
    ) -> None:
        self.tolerance, self.channel = check_tolerance(tolerance), game.channel
        self.positivity, self.is_best_start = game, start is None
        first = None if start is None else self.channel.index(start)
        self._peeling, a = game.peeling.copy(), self.channel.arrays
        self.stages = list(stages(a, self._peeling, first, self.tolerance, reporter(progress)))
        self.upper = max((stage.growth.upper for stage in self.stages), default=0.0)
        # Of the stages that close the bounds take the first, which has the most states.
        enough = self.upper - self.tolerance
        self._best = max(self.stages, key=lambda s: min(s.growth.lower, enough), default=None)
        self.growth = self._best.growth if self._best else None
        self.lower = self.growth.lower if self.growth else 0.0
        if first is None:
            first = int(self._best.part.states[0]) if self._best else 0
        self.start = self.channel.states[first]

    @cached_property
    def part(self) -> Channel:
        return self._best.part.channel(self.channel) if self._best else self.channel

    @cached_property
    def depends_on_start(self) -> bool:
        """False, since this capacity has its start."""
        return False

    def why_zero(self) -> str:
        return self.positivity.why_zero(None if self.is_best_start else self.start)

    @cached_property
    def minimal_polynomial(self) -> list[int] | None:
        """The minimal polynomial of 2^C₀, highest power first. Exact; None if too costly.

        The best stage gives an exact lower bound. It is the value if no stage's cover grows faster.
        """
        if self._best is None:
            return [1, -1]
        rivals = [stage for stage in self.stages if stage.growth.upper >= self.lower]
        if not all(is_small(stage.part.arrays) for stage in rivals):
            return None
        from solver.visible.polynomial import coefficients, cover_root, least_root

        root = least_root(self.part, self._best.growth.proof)
        ceilings = (cover_root(s.part.channel(self.channel), s.growth.proof) for s in rivals)
        if root is None or any(ceiling is None or root < ceiling for ceiling in ceilings):
            return None
        return coefficients(root)

    def certificate(self) -> Document:
        """The proof as JSON data, which `check` verifies."""
        bounds = Bounds(self.lower, self.upper)
        claim = certificate(self.positivity, self._peeling, self.stages, self._best, bounds)
        return {**claim, "start": self.start, "best_start": self.is_best_start}
