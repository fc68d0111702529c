"""The one job function. The embedded pool and Celery's workers both call `Runner.run_all`."""

import logging
import os
import socket
import time
from contextlib import suppress
from functools import partial
from queue import LifoQueue
from threading import Event
from typing import Any

from sqlalchemy.exc import NoResultFound, OperationalError

from castplan.config import Config
from castplan.errors import CastplanError
from castplan.jobs import claims
from castplan.jobs.claims import Claim
from castplan.jobs.kinds import load_kernels, load_payload
from castplan.processes import Child, ChildDiedError, ChildFailedError, OverLimitError, failure_of
from castplan.services.job_queue import BACK_IN_THE_QUEUE, live_workers
from castplan.store.columns import now
from castplan.store.database import Database
from castplan.store.faults import fault_of
from castplan.store.tables.jobs import JobStatus, Worker

log = logging.getLogger(__name__)

_HOST = socket.gethostname()[:150]
_HEARTBEAT_SECONDS = 0.5
_UNFORESEEN = "Something went wrong inside castplan. Its log says where; please report it."
_KERNELS_NOT_KEPT = (
    "Compiled code cannot be kept on disk, so each new job process takes about a minute to start. "
    "Set NUMBA_CACHE_DIR to a folder that castplan can write."
)


class _LetGoError(Exception):
    """The claim is lost, or the runner is stopping."""


def is_alive_here(database: Database, config: Config) -> bool:
    with database.transaction() as session:
        return any(worker.name.startswith(f"{_HOST}:") for worker in live_workers(session, config))


def _kernels_are_kept() -> bool:
    from castplan.core import compiled  # Only in a child: the server loads no kernel.

    return not compiled.not_kept


class Runner:
    """Runs up to `config.workers` jobs at once, each in a process that it watches over."""

    def __init__(self, database: Database, config: Config) -> None:
        self.database, self.config, self.stopping = database, config, Event()
        self.works: bool | None = None  # None until it has warmed up, or failed to.
        self._name = f"{_HOST}:{os.getpid()}"
        self._children = [self._new_child() for _ in range(config.workers)]
        self._idle: LifoQueue[Child] = LifoQueue()
        for child in self._children:
            self._idle.put(child)

    def warm_up(self) -> None:
        """Compile the kernels, or load them, before there is a job to wait for it."""
        if self.works:
            return
        child = self._idle.get()
        try:
            kernels_are_kept = child.call(_kernels_are_kept, self._check_not_stopping)
        except _LetGoError:
            pass
        except OverLimitError:
            self.works = True  # It did start. Each job will fail, and name the limit.
        except (CastplanError, ChildDiedError, ChildFailedError, OSError) as error:
            self.works = False
            log.error("Jobs cannot be run.", extra={"fields": {"failure": failure_of(error)}})
        else:
            self.works = True
            if not kernels_are_kept:
                log.warning(_KERNELS_NOT_KEPT)
        finally:
            self._idle.put(child)

    def run_all(self) -> None:
        """Work until no job is waiting. Calling it when none is does no harm."""
        child = self._idle.get()
        try:
            while not self.stopping.is_set():
                with self.database.transaction() as session:
                    claim = claims.claim_next(session)
                if claim is None:
                    return
                self._record(claim, self._attempt(claim, child))
        except OperationalError:
            pass  # The database has logged what is wrong with it, and the jobs will wait.
        finally:
            self._idle.put(child)

    def announce(self) -> None:
        with suppress(OperationalError), self.database.transaction() as session:
            session.merge(Worker(name=self._name, slots=self.config.workers, seen_at=now()))

    def stop(self) -> None:
        """Give back any jobs in hand, and end the processes."""
        self.stopping.set()
        for _ in self._children:
            self._idle.get().stop()
        for child in self._children:
            self._idle.put(child)
        with suppress(OperationalError), self.database.transaction() as session:
            if worker := session.get(Worker, self._name):
                session.delete(worker)

    def _new_child(self) -> Child:
        return Child(
            seconds=self.config.job_seconds, megabytes=self.config.job_megabytes, first=load_kernels
        )

    def _attempt(self, claim: Claim, child: Child) -> dict[str, Any]:
        """Do the job, and return what its row should then say."""
        last_beat = 0.0

        def heartbeat() -> None:
            nonlocal last_beat
            self._check_not_stopping()
            if time.monotonic() - last_beat >= _HEARTBEAT_SECONDS:
                last_beat, (progress, stage) = time.monotonic(), child.progress
                # While the database is away the work goes on, since it may well be back in time.
                with suppress(OperationalError), self.database.transaction() as session:
                    beat = {"heartbeat_at": now(), "progress": progress, "stage": stage}
                    if not claims.write(session, claim, beat):
                        raise _LetGoError

        try:
            with self.database.transaction() as session:
                payload = load_payload(session, claim.job_id)
            product = child.call(partial(payload.run, self.config.threads), heartbeat)
        except (_LetGoError, NoResultFound, OperationalError):
            return BACK_IN_THE_QUEUE | {"attempts": claim.attempt - 1}
        except ChildDiedError:
            return claims.after_death(claim.attempt, self.config)
        except CastplanError as error:
            return claims.ended(JobStatus.FAILED, error=str(error))
        except Exception as error:
            failure = failure_of(error)
            log.error("A job failed.", extra={"fields": {"job": claim.job_id, "failure": failure}})
            return claims.ended(JobStatus.FAILED, error=_UNFORESEEN)
        return claims.ended(
            JobStatus.DONE,
            progress=1,
            output=product.output,
            headline=product.headline,
            detail=product.detail,
        )

    def _record(self, claim: Claim, values: dict[str, Any]) -> None:
        """Keep trying while the database fails, so that finished work is not thrown out."""
        while True:
            try:
                with self.database.transaction() as session:
                    status = values["status"] if claims.write(session, claim, values) else "let go"
                log.info("A job ended.", extra={"fields": {"job": claim.job_id, "status": status}})
                return
            except OperationalError as error:
                # A disk with no room for the result may well have room for a heartbeat.
                stage = f"{fault_of(error)} Waiting to store the result"
                with suppress(OperationalError), self.database.transaction() as session:
                    claims.write(session, claim, {"heartbeat_at": now(), "stage": stage})
                if self.stopping.wait(1):
                    return

    def _check_not_stopping(self) -> None:
        if self.stopping.is_set():
            raise _LetGoError
