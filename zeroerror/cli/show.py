"""`zeroerror show`"""

from pathlib import Path
from typing import Annotated

import zeroerror as ze
from channel_io.load import WRITTEN
from channel_model.hidden import in_view
from solver.solved import AnyGame
from zeroerror.cli import about, activity, options, screen
from zeroerror.cli.images import IMAGES, image
from zeroerror.cli.outputs import output_option
from zeroerror.diagram import draw, to_dot
from zeroerror_support.outputs import refuse_overwrite, replacing
from zeroerror_support.text import list_labels, list_states

_ENDINGS = (*WRITTEN, *IMAGES, ".dot")


def show(
    channel: options.ChannelArgument,
    out: Annotated[
        Path | None,
        output_option(help=f"Convert or draw it: {' '.join(_ENDINGS)}", endings=_ENDINGS),
    ] = None,
    hidden: options.Hidden = False,
    start: options.KnownStart = None,
    read_as: options.ReadAs = None,
    outputs: options.GraphOutputs = "edges",
    variable: options.Variable = None,
    as_json: options.Json = False,
) -> None:
    """Print a channel as it was read; convert it or draw it."""
    refuse_overwrite([channel], [out])
    source = options.Source(channel, read_as, outputs, variable)
    loaded = options.read_channel(source, hidden, start, with_note=as_json)
    options.refuse_start_if_seen(loaded, start)
    activity.begin("Playing the pair game")
    game = ze.positivity(loaded)
    if out is not None:
        activity.begin("Writing")
        _write(game, out)
    if as_json:
        screen.print_json(_as_json(game))
    else:
        screen.print_fields(_fields(game) | {"Written": out})
        screen.print_table("What each input can cause", in_view(loaded).table())


def _as_json(game: AnyGame) -> dict[str, object]:
    channel, visible = game.channel, in_view(game.channel)
    return {
        **{key: getattr(channel, key) for key in ("name", "states", "inputs", "outputs")},
        "transitions": len(visible.arrays.member_choice),
        "probabilities": visible.probabilities is not None,
        "constraint": visible.is_constraint,
        "fingerprint": channel.fingerprint,
        "forbidden": _forbidden(visible),
        "positive_states": game.positive_states if isinstance(game, ze.Positivity) else None,
        **about.verdict_as_json(game),
    }


def _fields(game: AnyGame) -> dict[str, object]:
    visible = in_view(game.channel)
    forbidden, having = _forbidden(visible), "without" if visible.probabilities is None else "with"
    return {
        **about.channel_fields(game.channel),
        "Reading": visible.reading,
        **{key.title(): _counted(getattr(visible, key)) for key in ("states", "inputs", "outputs")},
        "Transitions": f"{len(visible.arrays.member_choice):,}, {having} probabilities",
        "Forbidden": f"some input in {list_states(list(forbidden))}" if forbidden else None,
        "Positive": list_states(game.positive_states) if isinstance(game, ze.Positivity) else None,
        "Beliefs": None if isinstance(game, ze.Positivity) else f"{len(game.beliefs):,}",
        **about.verdict_fields(game),
    }


def _counted(labels: list[str]) -> str:
    return f"{len(labels):,}: {list_labels(labels)}"


def _forbidden(channel: ze.Channel) -> dict[str, list[str]]:
    a, found = channel.arrays, {}
    for state, first, end in zip(
        channel.states, a.state_choices, a.state_choices[1:], strict=False
    ):
        if end - first < len(channel.inputs):
            allowed = set(a.choice_input[first:end].tolist())
            found[state] = [x for i, x in enumerate(channel.inputs) if i not in allowed]
    return found


def _write(game: AnyGame, path: Path) -> None:
    channel, ending = game.channel, path.suffix.lower()
    if ending in WRITTEN:
        ze.save(channel, path)
    elif ending == ".dot":
        with replacing(path) as file:
            file.write(to_dot(game).encode())
    else:
        side = min(max(5, 2.4 + 0.55 * len(channel.states)), 30)
        with image(path, side, side) as figure:
            draw(game, figure.subplots())
