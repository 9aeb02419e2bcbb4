"""One run's hold on a Gurobi licence. It does not import Gurobi, which may be missing."""

import contextlib
import threading
from collections.abc import Callable, Iterator
from typing import Any

from scnd.errors import SolverUnavailableError


class LicenceRefusedError(SolverUnavailableError):
    """Gurobi turned a model down, before or during its solve."""


class LicenceBusyError(Exception):
    """Another solve is using the run's environment."""


class Licence:
    """Each Gurobi environment takes a token and serves one thread at a time, so a run lends out just one."""

    def __init__(self) -> None:
        self.remarks: list[str] | None = None  # for the user, known from the first use on
        self._environment: Any = None
        self._is_wanted = False
        self._lock = threading.Lock()

    @contextlib.contextmanager
    def environment(self, start: Callable[[], Any]) -> Iterator[Any]:
        """Never waits: the solve in progress may be long, or be the one whose callback is asking."""
        if not self._lock.acquire(blocking=False):
            raise LicenceBusyError
        try:
            self._is_wanted = True
            if self._environment is None:
                self._environment = start()
            yield self._environment
        finally:
            self._lock.release()
            if not self._is_wanted:
                self.close()

    def close(self) -> None:
        """Give the token back, now or at the end of the solve in progress."""
        self._is_wanted = False
        if self._lock.acquire(blocking=False):
            environment, self._environment = self._environment, None
            with contextlib.suppress(Exception):  # the token server may be gone
                if environment is not None:
                    environment.dispose()
            self._lock.release()
