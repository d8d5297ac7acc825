"""What a user asks of a reading, and the account of it that travels with the channel."""

from collections.abc import Sequence
from typing import Literal, get_args

from channel_model.labels import suggestion
from zeroerror_support.errors import ZeroErrorError, quoted, warn
from zeroerror_support.text import list_labels

Meaning = Literal["channel", "graph", "constraint"]
Outputs = Literal["edges", "cliques"]


class Reading:
    """One source on its way to a channel. Each step notes here the choices that it makes.

    Attributes:
        source: What messages call the source.
        read_as: The meaning that the user chose, if any.
    """

    def __init__(
        self, source: str, read_as: Meaning | None, outputs: Outputs, variable: str | None
    ) -> None:
        if read_as is not None:
            _check_choice("read_as", read_as, get_args(Meaning))
        _check_choice("outputs", outputs, get_args(Outputs))
        if not isinstance(variable, str | None):
            raise ZeroErrorError(f"variable must be a name, not {quoted(variable)}")
        self.source, self.read_as = source, read_as
        self._outputs, self._variable = outputs, variable
        self._meaning: str | None = None
        self._notes: list[str] = []

    @property
    def has_meaning(self) -> bool:
        """Whether a meaning was chosen. The project's own files leave no choice."""
        return self._meaning is not None

    def taken_as(self, meaning: str) -> None:
        """Say what the source is, in words that can follow "Read as"."""
        self._meaning = meaning

    def note(self, clause: str | None) -> None:
        """Add a choice to the account."""
        if clause:
            self._notes.append(clause)

    def warn(self, message: str) -> None:
        """Point out that another reading is plausible."""
        warn(f"{self.source}: {message}")

    def take_outputs(self) -> Outputs:
        """Which of a graph's channels is wanted."""
        outputs, self._outputs = self._outputs, "edges"
        return outputs

    def take_variable(self, names: Sequence[str]) -> str | None:
        """The one of these parts of the source that the user named, if they named any."""
        name, self._variable = self._variable, None
        if name is not None and name not in names:
            raise ZeroErrorError(
                f"it has no {quoted(name)}{suggestion(name, names)}: it holds {list_labels(names)}"
            )
        return name

    def sentence(self) -> str | None:
        """The account, or None if nothing was chosen. An option that had no effect is refused."""
        if self._outputs != "edges":
            raise ZeroErrorError("--outputs chooses the channel of a graph, and this is not one")
        if self._variable is not None:
            raise ZeroErrorError("--variable picks one of several parts, and this has only one")
        if self._meaning is None and not self._notes:
            return None
        return (
            "; ".join([f"Read as {self._meaning or 'a table of transitions'}", *self._notes]) + "."
        )


def undecided(doubt: str, *meanings: Meaning) -> ZeroErrorError:
    """The refusal to guess, with the flags to choose from."""
    *others, last = (f"--as {meaning}" for meaning in meanings)
    flags = f"{', '.join(others)} or {last}" if others else last
    return ZeroErrorError(f"{doubt}: say what it means with {flags} (in Python, read_as=)")


def unpicked(doubt: str) -> ZeroErrorError:
    """The refusal to guess which part of a source is meant."""
    return ZeroErrorError(f"{doubt}: pick one with --variable (in Python, variable=)")


def _check_choice(name: str, value: object, choices: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ZeroErrorError(f"{name} must be one of {list_labels(choices)}, not {quoted(value)}")
