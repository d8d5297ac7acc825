"""Checking a certificate: open it, and compare what it claims with what its evidence proves."""

from typing import NamedTuple

from channel_model.hidden import AnyChannel, HiddenChannel, in_view
from solver.evidence import require
from solver.hidden import checker as hidden_checker
from solver.logarithms import Bounds
from solver.visible import checker, start_checker
from zeroerror_support.arguments import is_real
from zeroerror_support.documents import (
    Document,
    collector_paused,
    opened,
    read_document,
    well_formed,
)
from zeroerror_support.errors import ZeroErrorError, quoted
from zeroerror_support.files import PathLike
from zeroerror_support.progress import Progress, reporter


class _Findings(NamedTuple):
    valid: bool
    lower: float | None = None
    upper: float | None = None
    reason: str | None = None


class Verdict(_Findings):
    """Whether a certificate holds: if so the bounds on C₀ that it proves, and if not the reason."""

    start: str | None = None
    """The start that the bounds are for. None for the worst, or for an unknown one."""

    def __bool__(self) -> bool:
        return self.valid


@collector_paused()
def check(
    channel: AnyChannel, certificate: PathLike | Document, *, progress: Progress | None = None
) -> Verdict:
    """Verify a certificate of the capacity in exact arithmetic, with none of the search.

    Args:
        channel: The channel that it should hold for. Its probabilities play no part.
        certificate: A file's path, or what `Capacity.certificate` gave.
        progress: Called with (done, total) as the work goes on.

    Returns:
        `valid`, with the bounds `lower` and `upper` that it proves, or else the `reason`. If they
        are for one start, `start` names it.

    Source:
        docs/theory.md and docs/hidden.md list the inequalities, and why they are a proof.

    Example:
        >>> proof = ze.capacity(ze.load("cycle:q=4")).certificate()
        >>> ze.check(ze.load("cycle:q=4"), proof)
        Verdict(valid=True, lower=1.0, upper=1.0, reason=None)
        >>> ze.check(ze.load("cycle:q=3"), proof).valid
        False
    """
    in_view(channel)
    progress = reporter(progress)
    if isinstance(certificate, dict):
        claim = opened(certificate, "certificate", "this")
    else:
        claim = read_document(certificate, "certificate")
    try:
        with well_formed("the certificate"):
            lower, upper = _proved_bounds(channel, claim, progress)
            require(is_real(claim["lower"]) and claim["lower"] <= lower, "lower is not proved")
            require(is_real(claim["upper"]) and claim["upper"] >= upper, "upper is not proved")
    except ZeroErrorError as error:
        return Verdict(False, reason=str(error))
    verdict = Verdict(True, lower, upper)
    verdict.start = claim.get("start")
    return verdict


def _proved_bounds(channel: AnyChannel, claim: Document, progress: Progress) -> Bounds:
    """Pick the checker. A certificate holds only under the assumptions that it was made for."""
    if isinstance(channel, HiddenChannel):
        require(claim.get("hidden"), "it assumes that the receiver sees the state, which is hidden")
        start = claim["start"]
        wanted = "an unknown start" if start is None else f"the start {quoted(start)}: give --start"
        require(start == channel.start, f"it is for {wanted}")
        return hidden_checker.proved_bounds(channel, claim, progress)
    require(not claim.get("hidden"), "it is for a hidden state: give --hidden")
    if claim.get("start") is not None:
        return start_checker.proved_bounds(channel, claim, progress)
    require(
        not channel.is_constraint, "it is for the worst start, and a constraint goes by its best"
    )
    return checker.proved_bounds(channel, claim, progress)
