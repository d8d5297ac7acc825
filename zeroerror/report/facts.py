"""All that a page says. A part that is refused is left out, and the rest goes on."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

from solver.results import PairGame, ProvedCapacity
from zeroerror.report import curves, figures
from zeroerror.report.game import Game, playable
from zeroerror.report.policy import Policy, policy_of
from zeroerror.report.request import Request
from zeroerror.report.winning import Win, how_nature_wins
from zeroerror_support.documents import json_pieces
from zeroerror_support.errors import ZeroErrorError
from zeroerror_support.progress import Progress, stage

MOST_CERTIFICATE_BYTES = 4_000_000

Part = TypeVar("Part")


@dataclass
class Facts:
    """The parts of a page. The figures are SVG, and the certificate is JSON."""

    request: Request
    pair_game: PairGame | None = None
    diagram: str | None = None
    capacity: ProvedCapacity | None = None
    certificate: str | None = None
    win: Win | None = None
    policy: Policy | None = None
    game: Game | None = None
    rates: str | None = None
    bounds: str | None = None
    left_out: dict[str, str] = field(default_factory=dict)

    def attempt(self, name: str, make: Callable[[], Part]) -> Part | None:
        """A part, or None with the reason kept under its name."""
        try:
            return make()
        except ZeroErrorError as refusal:
            self.left_out[name] = str(refusal)
            return None


def gather(request: Request, progress: Progress) -> Facts:
    """Work out every part that the channel allows."""
    facts, solved = Facts(request), request.solved
    facts.pair_game = facts.attempt("capacity", lambda: solved.game)
    facts.diagram = facts.attempt(
        "diagram", lambda: figures.diagram(solved.channel, facts.pair_game)
    )
    if facts.pair_game:
        searching = stage(progress, 0, 3)
        facts.capacity = facts.attempt("capacity", lambda: solved.capacity_for_codes(searching))
    if (capacity := facts.capacity) is None:
        facts.left_out["game"] = "it needs the capacity"
        return facts

    facts.certificate = facts.attempt("certificate", lambda: _certificate(capacity))
    if capacity.upper == 0 and capacity.positivity.positive is False:
        facts.win = how_nature_wins(capacity)
        return facts

    progress(1, 3)
    facts.policy = facts.attempt("policy", lambda: policy_of(capacity))
    facts.game = facts.attempt("game", lambda: playable(request, capacity))
    progress(2, 3)
    facts.rates = facts.attempt("rates", lambda: figures.chart(curves.rates(request), capacity))
    facts.bounds = facts.attempt(
        "bounds", lambda: figures.chart(curves.bounds(request, capacity), capacity)
    )
    progress(3, 3)
    return facts


def _certificate(capacity: ProvedCapacity) -> str:
    pieces, size = [], 0
    for piece in json_pieces(capacity.certificate()):
        pieces.append(piece)
        if (size := size + len(piece)) > MOST_CERTIFICATE_BYTES:
            raise ZeroErrorError(
                f"it takes over {MOST_CERTIFICATE_BYTES:,} bytes; "
                "`capacity --certificate` writes it to a file"
            )
    return "".join(pieces) + "\n"
