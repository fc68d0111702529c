"""Run functions in child processes, where they can be stopped and where a crash harms no one else.

A child is sent its input and sends back its output. It has no database and no key.
"""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

import psutil

from castplan.errors import CastplanError, InputError
from castplan.logs import describe_failure

Value = TypeVar("Value")

_POLL_SECONDS = 0.2
_NICENESS = 10
_MEGABYTES_WORTH_GIVING_BACK = 700
_pipe_to_parent: Connection | None = None
_check_wanted: ContextVar[Callable[[], object]] = ContextVar("check_wanted", default=bool)


class ChildDiedError(Exception):
    """The process ended without an answer."""


class ChildFailedError(Exception):
    """The function raised something unforeseen. The message says where, and quotes no data."""


class OverLimitError(CastplanError):
    """The work took more time or memory than it may."""


def failure_of(error: Exception) -> str:
    """For the log: what failed and where, whether here or in a child."""
    return str(error) if isinstance(error, ChildFailedError) else describe_failure(error)


def report_progress(share_done: float, stage: str) -> None:
    """For a function that is running in a child."""
    if _pipe_to_parent is not None:
        _pipe_to_parent.send(("progress", (share_done, stage)))


@contextmanager
def stopping_tasks_if(check: Callable[[], object]) -> Iterator[None]:
    """A block whose short tasks call `check` several times a second, and stop if it raises."""
    token = _check_wanted.set(check)
    try:
        yield
    finally:
        _check_wanted.reset(token)


class Child:
    """One process, started when it is first needed and again whenever it has been stopped.

    A new process runs `first` before anything else, and the limits do not apply to that.
    """

    def __init__(
        self, *, seconds: float, megabytes: int, first: Callable[[], object] = bool
    ) -> None:
        self._seconds, self._megabytes, self._first = seconds, megabytes, first
        self._process: multiprocessing.process.BaseProcess | None = None
        # As last seen. Once the process has crashed, they can no longer be found through it.
        self._descendants: set[psutil.Process] = set()
        self.progress: tuple[float, str] = 0, ""

    @property
    def is_running(self) -> bool:
        return self._process is not None and self._process.is_alive()

    def call(
        self, work: Callable[[], Value], meanwhile: Callable[[], object] = lambda: None
    ) -> Value:
        """`meanwhile` is called several times a second. If it raises, the child is stopped."""
        try:
            if not self.is_running:
                self.progress = 0, "Starting up. The first time, this takes about a minute"
                self._start()
                kind, payload = self._ask(self._first, meanwhile)
                if kind == "error":
                    raise payload
            self.progress, deadline = (0, ""), time.monotonic() + self._seconds
            kind, payload = self._ask(work, meanwhile, partial(self._check_limits, deadline))
        except (EOFError, ConnectionError):
            self.stop()
            raise ChildDiedError from None
        except BaseException:
            self.stop()
            raise
        if self._resident_megabytes() > _MEGABYTES_WORTH_GIVING_BACK:
            self.stop()
        if kind == "error":
            raise payload
        return payload

    def stop(self) -> None:
        """End the process, and any that it has started."""
        if (process := self._process) is None:
            return
        self._process, doomed, self._descendants = None, self._descendants, set()
        if process.is_alive():
            with suppress(psutil.Error):
                psutil.Process(process.pid).suspend()  # So that it starts no more.
            doomed |= _descendants_of(process.pid)
        _kill(doomed)
        process.kill()
        process.join()

    def _start(self) -> None:
        # Not fork: a server has threads, and a forked child would hold the key.
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(theirs,), daemon=True)
        process.start()
        theirs.close()
        self._process = process

    def _ask(self, work: Callable[[], object], *checks: Callable[[], object]) -> tuple[str, Any]:
        self._pipe.send(work)
        checked = time.monotonic()
        while True:
            if self._pipe.poll(_POLL_SECONDS):
                kind, payload = self._pipe.recv()
                if kind != "progress":
                    return kind, payload
                self.progress = payload
            if (now := time.monotonic()) - checked >= _POLL_SECONDS:
                checked = now
                for check in checks:
                    check()

    def _check_limits(self, deadline: float) -> None:
        if time.monotonic() > deadline:
            raise OverLimitError(f"This took longer than the limit of {self._seconds:,g} seconds.")
        if (process := self._process) is not None and process.is_alive():
            self._descendants = _descendants_of(process.pid)
        if self._resident_megabytes() > self._megabytes:
            raise OverLimitError(
                f"This needed more memory than the limit of {self._megabytes:,} MB."
            )

    def _resident_megabytes(self) -> float:
        """The memory of the process and its descendants together."""
        if (process := self._process) is None:
            return 0
        total = 0
        for pid in (process.pid, *(each.pid for each in self._descendants if each.is_running())):
            with suppress(psutil.Error):
                total += psutil.Process(pid).memory_info().rss
        return total / 1e6


class Children:
    """A few children for short tasks, so that the server's own threads stay free for requests."""

    def __init__(self, most: int, *, seconds: float, megabytes: int) -> None:
        self._all = [Child(seconds=seconds, megabytes=megabytes) for _ in range(most)]
        self._idle, self._turns = list(self._all), threading.Semaphore(most)
        self._waiting_since: list[float] = []

    @property
    def longest_wait(self) -> float:
        """The seconds for which the oldest waiting task has had no child, or 0 if none waits."""
        now = time.monotonic()
        return now - min(self._waiting_since.copy(), default=now)

    def call(self, work: Callable[[], Value]) -> Value:
        check = _check_wanted.get()
        self._waiting_since.append(since := time.monotonic())
        try:
            while not self._turns.acquire(timeout=_POLL_SECONDS):
                check()
        finally:
            self._waiting_since.remove(since)
        child = self._idle.pop()
        try:
            return child.call(work, check)
        except ChildDiedError:
            raise InputError("This could not be read: it is damaged, or too large.") from None
        finally:
            # One that was stopped goes to the back, since starting it again takes a while.
            self._idle.insert(len(self._all) if child.is_running else 0, child)
            self._turns.release()

    def close(self) -> None:
        for child in self._all:
            child.stop()


def _descendants_of(pid: int | None) -> set[psutil.Process]:
    with suppress(psutil.Error):
        return set(psutil.Process(pid).children(recursive=True))
    return set()


def _kill(processes: set[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.Error):  # psutil refuses if the id is now another process's.
            process.kill()


def _serve(pipe: Connection) -> None:
    global _pipe_to_parent
    _pipe_to_parent = pipe
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides when to stop.
    for name in [name for name in os.environ if name.startswith("CASTPLAN_")]:
        del os.environ[name]
    # Libraries print warnings and panics, which may quote data and would end up in the log.
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    while True:
        try:
            pipe.send(("value", pipe.recv()()))
        except (EOFError, ConnectionError):
            return
        except CastplanError as error:
            pipe.send(("error", error))
        except MemoryError:
            pipe.send(("error", OverLimitError("This needed more memory than the machine has.")))
        except Exception as error:
            pipe.send(("error", ChildFailedError(describe_failure(error))))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        wait([parent.sentinel])
        _kill(_descendants_of(os.getpid()))
        os._exit(1)
