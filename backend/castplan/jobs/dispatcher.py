"""The web server's background work: see that every waiting job gets a worker, and tidy up."""

import time
from datetime import timedelta

from sqlalchemy import delete
from sqlalchemy.exc import OperationalError

from castplan.config import Config
from castplan.jobs import claims
from castplan.jobs.background import Routine
from castplan.jobs.runner import Runner
from castplan.services.accounts.signing_in import LONGEST_SIGN_IN
from castplan.services.erasure import apply_retention
from castplan.services.idempotency import KEY_LIFETIME
from castplan.store.columns import now
from castplan.store.database import Database
from castplan.store.tables.accounts import IdempotencyKey, Link, SignIn
from castplan.store.tables.jobs import Worker
from castplan.store.upgrade_copies import remove_expired_upgrade_copies

_SWEEP_SECONDS = 1
_TIDY_SECONDS = 600


class Dispatcher:
    def __init__(self, database: Database, config: Config) -> None:
        self._database, self._config = database, config
        self._heartbeats = claims.HeartbeatWatch(config)
        self._sweeper = Routine(self._sweep, every=_SWEEP_SECONDS)
        self._routines = [
            self._sweeper,
            Routine(self._tidy, every=_TIDY_SECONDS),
            Routine(self._remove_old_copies, every=_TIDY_SECONDS),
        ]
        self._pool: list[Routine] = []
        self._runner = self._broker = None
        if config.broker_url:
            from castplan.jobs.broker import Broker  # The embedded mode need not load Celery.

            self._broker = Broker(config)
        else:
            self._runner = Runner(database, config)
            self._pool = [Routine(self._runner.run_all, every=60) for _ in range(config.workers)]
            announcer = Routine(self._runner.announce, every=config.heartbeat_timeout_seconds / 4)
            self._routines += [*self._pool, announcer, Routine(self._runner.warm_up, every=60)]

    @property
    def reaches_broker(self) -> bool | None:
        """None in the embedded mode, which has no broker."""
        return self._broker.is_reachable if self._broker else None

    @property
    def cannot_run_jobs(self) -> bool:
        """Known only where this server does the jobs itself."""
        return self._runner is not None and self._runner.works is False

    def start(self) -> None:
        if not self._config.database_url:
            # Only one server can hold the data folder, so whatever was running has no worker now.
            with self._database.transaction() as session:
                claims.requeue_running(session, self._config)
                session.execute(delete(Worker))
        for routine in self._routines:
            routine.start()

    def nudge(self) -> None:
        """Call after committing a new job. It returns at once."""
        self._sweeper.nudge()

    def stop(self) -> None:
        if self._runner:
            self._runner.stop()
        for routine in self._routines:
            routine.stop()

    def _sweep(self) -> None:
        try:
            with self._database.transaction() as session:
                self._heartbeats.requeue_abandoned(session, time.monotonic())
                waiting = claims.count_ready(session)
        except OperationalError:
            self._heartbeats.start_afresh()
            raise
        if self._broker:
            self._broker.wake(waiting)
        if waiting:
            for slot in self._pool:
                slot.nudge()

    def _tidy(self) -> None:
        with self._database.transaction() as session:
            apply_retention(session)
            session.execute(delete(Link).where(Link.expires_at < now()))
            session.execute(delete(SignIn).where(SignIn.created_at < now() - LONGEST_SIGN_IN))
            session.execute(
                delete(IdempotencyKey).where(IdempotencyKey.created_at < now() - KEY_LIFETIME)
            )
            session.execute(delete(Worker).where(Worker.seen_at < now() - timedelta(days=1)))

    def _remove_old_copies(self) -> None:
        with self._database.transaction() as session:
            remove_expired_upgrade_copies(session)
