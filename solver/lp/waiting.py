"""Waiting for long work in a way that can be shown, and ended by Ctrl-C."""

from collections.abc import Callable
from typing import TypeVar

Value = TypeVar("Value")

Pulse = Callable[[], None]
"""Called often during long work, so that it can be shown."""

QUICK_ENTRIES = 4000
"""HiGHS solves a program with at most so many entries in about a second at worst."""

_BEAT = 0.1  # seconds


def no_pulse() -> None:
    """Report to nobody."""


def wait_for(
    call: Callable[[], Value],
    entries: int,
    pulse: Pulse = no_pulse,
    cancel: Callable[[], None] | None = None,
) -> Value:
    """Make a call into HiGHS, on a thread of its own if the program is large.

    Python hears no signal during such a call. If the wait is cut short, `cancel` asks the call to
    end. Without one, the call is left to finish unheeded.
    """
    if entries <= QUICK_ENTRIES:
        return call()
    from concurrent.futures import Future, wait
    from threading import Thread

    result: Future[Value] = Future()

    def work() -> None:
        try:
            result.set_result(call())
        except Exception as error:
            result.set_exception(error)

    Thread(target=work, daemon=True).start()
    try:
        while not wait([result], _BEAT).done:
            pulse()
    except BaseException:
        if cancel:
            cancel()
            wait([result])
        raise
    return result.result()
