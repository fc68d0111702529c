"""A thread that does one thing at intervals, or sooner when nudged."""

import logging
from collections.abc import Callable
from threading import Event, Thread

from sqlalchemy.exc import OperationalError

log = logging.getLogger(__name__)


class Routine:
    def __init__(self, step: Callable[[], None], *, every: float) -> None:
        self._step, self._every = step, every
        self._nudged, self._stopping = Event(), Event()
        self._thread = Thread(target=self._run, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def nudge(self) -> None:
        self._nudged.set()

    def stop(self) -> None:
        self._stopping.set()
        self._nudged.set()
        if self._thread.is_alive():
            self._thread.join(timeout=10)

    def _run(self) -> None:
        while not self._stopping.is_set():
            self._nudged.clear()
            try:
                self._step()
            except OperationalError:
                pass  # The database has logged what is wrong with it.
            except Exception:
                log.exception("A background step failed, and will be tried again.")
            if not self._stopping.is_set():
                self._nudged.wait(self._every)
