"""Long work that shows signs of life, and that Ctrl-C can end."""

from collections.abc import Callable

Heartbeat = Callable[[], None]
"""Called often during long work, so that the caller can show that the work goes on."""

_SECONDS_BETWEEN_BEATS = 0.1


def no_heartbeat() -> None:
    """Report to nobody."""


def run_interruptibly(
    call: Callable[[], object], cancel: Callable[[], None], heartbeat: Heartbeat
) -> None:
    """Make a long call into a compiled library on another thread, and wait for it on this one.

    Python handles no signal while its main thread is inside such a call. If Ctrl-C or any other
    exception ends the wait, `cancel` asks the call to return, and the exception is raised then.
    """
    from concurrent.futures import ThreadPoolExecutor, wait

    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(call)
        try:
            while not wait([running], _SECONDS_BETWEEN_BEATS).done:
                heartbeat()
        except BaseException:
            cancel()
            raise
    running.result()
