"""Say what is wrong when the database fails, in words that quote no data."""

import logging
import math
import time
from enum import StrEnum

from sqlalchemy import Engine, event
from sqlalchemy.engine import ExceptionContext
from sqlalchemy.exc import InterfaceError, OperationalError

log = logging.getLogger(__name__)
log.addHandler(logging.NullHandler())  # A command keeps no log, and prints the fault itself.

_RECENT_SECONDS = 30


class Fault(StrEnum):
    FULL = "The disk that holds the database is full."
    READ_ONLY = "The database is read-only."
    DISK = "The database's disk cannot be read or written. It may be full, or failing."
    DAMAGED = "The database is damaged. Restore it from a backup."
    BUSY = "The database is busy. Try again shortly."
    UNREACHABLE = "The database cannot be reached. Try again shortly."


# SQLite's primary result codes, and PostgreSQL's SQLSTATEs.
_CODES: dict[Fault, tuple[int | str, ...]] = {
    Fault.FULL: (13, "53100"),
    Fault.READ_ONLY: (8, "25006"),
    Fault.DISK: (10, 14, "58030"),
    Fault.DAMAGED: (11, 26, "XX001", "XX002"),
    Fault.BUSY: (5, 6, "40001", "40P01", "55P03"),
}
# With these, the database still answers a simple query, so only a real request finds them.
_OF_STORAGE = (Fault.FULL, Fault.READ_ONLY, Fault.DISK, Fault.DAMAGED)


def fault_of(error: Exception) -> Fault:
    return _by_code(getattr(error, "orig", error)) or Fault.UNREACHABLE


class FaultWatch:
    """Logs an engine's faults, whoever catches them, and raises each as an OperationalError."""

    def __init__(self, engine: Engine) -> None:
        self._logged_at: dict[Fault, float] = {}
        self._seen_at: dict[Fault, float] = {}
        event.listen(engine, "handle_error", self._notice)

    @property
    def recent_storage_fault(self) -> Fault | None:
        return next((fault for fault in _OF_STORAGE if _is_recent(self._seen_at, fault)), None)

    def _notice(self, context: ExceptionContext) -> None:
        cause, raised = context.original_exception, context.sqlalchemy_exception
        is_operational = isinstance(raised, OperationalError | InterfaceError)
        if context.is_pre_ping or not (is_operational or _by_code(cause)):
            return
        fault = _by_code(cause) or Fault.UNREACHABLE
        self._seen_at[fault] = time.monotonic()
        if not _is_recent(self._logged_at, fault):
            self._logged_at[fault] = time.monotonic()
            log.log(logging.ERROR if fault in _OF_STORAGE else logging.WARNING, fault)
        if not is_operational:
            raise OperationalError(None, None, cause)


def _by_code(cause: BaseException) -> Fault | None:
    # The low byte of SQLite's extended code is the primary one.
    code = getattr(cause, "sqlstate", None) or getattr(cause, "sqlite_errorcode", 0) & 0xFF
    return next((fault for fault, codes in _CODES.items() if code in codes), None)


def _is_recent(times: dict[Fault, float], fault: Fault) -> bool:
    return time.monotonic() - times.get(fault, -math.inf) < _RECENT_SECONDS
