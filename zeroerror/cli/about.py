"""What every result says of its channel: what is assumed, and whether the capacity is positive."""

from channel_model.hidden import AnyChannel, HiddenChannel, in_view, outputs_show_state
from solver.solved import AnyGame
from solver.visible.positivity import Positivity

SEES_THE_STATE = "the receiver sees the state, which the outputs do not show; if not, use --hidden"


def channel_fields(channel: AnyChannel, start: str | None = None) -> dict[str, object]:
    """The channel's name, the start if there is one, and what the ends are taken to know."""
    origin = "" if start is None or isinstance(channel, HiddenChannel) else f", from state {start}"
    return {"Channel": channel.name + origin, **assumption_fields(channel)}


def assumption_fields(channel: AnyChannel) -> dict[str, object]:
    """What the ends are taken to know of the state, where that matters."""
    return {"Assumes": assumption(channel)}


def assumption(channel: AnyChannel) -> str | None:
    """None if the outputs show the state, so that seeing it changes nothing."""
    if not isinstance(channel, HiddenChannel):
        return None if outputs_show_state(channel) else SEES_THE_STATE
    start = (
        "nor the start" if channel.start is None else f"but both know the start, {channel.start}"
    )
    return f"neither end sees the state, {start}"


def channel_as_json(channel: AnyChannel) -> dict[str, object]:
    """The keys that every command's JSON has."""
    return {
        "hidden": isinstance(channel, HiddenChannel),
        "assumes": assumption(channel),
        "reading": in_view(channel).reading,
    }


def verdict_fields(game: AnyGame) -> dict[str, object]:
    """Whether the capacity is positive, and where the paper's test disagrees."""
    if isinstance(game, Positivity) and game.channel.is_constraint and game.positive_starts:
        return {"Verdict": "the zero-error capacity is positive"}
    if not game.positive:
        return {"Verdict": game.why_zero() if isinstance(game, Positivity) else game.reason}
    return {"Verdict": "the zero-error capacity is positive", "Note": note_on_the_paper(game)}


def which_start(game: Positivity) -> str:
    """Words for bounds that are the worst start's, where a reader may expect another's."""
    matters = game.channel.is_constraint or (not game.positive and game.positive_starts)
    return ", for the worst start" if matters else ""


def note_on_the_paper(game: AnyGame) -> str | None:
    """A sentence if the paper's test gives the wrong verdict."""
    if isinstance(game, Positivity) and game.positive and not game.paper_test_positive:
        return "the paper's test says 0 here, and is wrong; the pair game decides"
    return None


def verdict_as_json(game: AnyGame) -> dict[str, object]:
    """Both tests of the capacity, and the states that make it zero. Only the first is general."""
    keys: dict[str, object] = {"positive": game.positive}
    if isinstance(game, Positivity):
        keys |= {name: getattr(game, name) for name in ("paper_test_positive", "confusing_states")}
    else:
        keys |= {"paper_test_positive": None, "confusing_states": None, "reason": game.reason}
        keys |= {"beliefs": len(game.beliefs), "start": game.channel.start}
    return channel_as_json(game.channel) | keys
