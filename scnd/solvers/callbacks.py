"""Carries an error out of a solver's callback. The solvers would swallow it, or lose its cause."""

from collections.abc import Callable
from typing import Any


class CallbackErrors:
    """Around a solve: raises the first error of a guarded callback, once the solver has returned."""

    def __init__(self) -> None:
        self._error: BaseException | None = None

    def __enter__(self) -> "CallbackErrors":
        return self

    def __exit__(self, *_: object) -> None:
        if self._error is not None:
            raise self._error

    def guard(
        self, callback: Callable[..., object], stop: Callable[..., object] = lambda *_: None
    ) -> Callable[..., None]:
        """After an error in any callback, `stop` is called in this one's place, with the same arguments."""

        def guarded(*arguments: Any) -> None:
            if self._error is None:
                try:
                    callback(*arguments)
                except BaseException as error:
                    self._error = error
            if self._error is not None:
                stop(*arguments)

        return guarded
