"""What Ctrl-C does to a command."""

import signal
from collections.abc import Callable

INTERRUPTED = 130  # the shells' exit code for it

_asked = False


def asked_to_stop() -> bool:
    return _asked


def stop_at_once() -> None:
    """Raise `KeyboardInterrupt` as usual, but remember it: a library may turn it into another error."""
    _handle(signal.SIGINT, _note_and_raise)


def stop_when_ready() -> None:
    """From here on Ctrl-C and SIGTERM only ask, so that neither can cost a plan."""
    for number in (signal.SIGINT, signal.SIGTERM):
        _handle(number, _note)


def finish_undisturbed() -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)


def _handle(number: int, handler: Callable[..., None]) -> None:
    if signal.getsignal(number) != signal.SIG_IGN:  # as a script's background jobs have it
        signal.signal(number, handler)


def _note(*_: object) -> None:
    global _asked
    _asked = True


def _note_and_raise(*_: object) -> None:
    _note()
    raise KeyboardInterrupt
