"""What a running server holds."""

import logging
import math
import time
from contextlib import suppress
from functools import partial
from threading import Thread

from fastapi.concurrency import run_in_threadpool
from limits import RateLimitItem
from limits.storage import MemoryStorage
from limits.strategies import MovingWindowRateLimiter

from castplan.config import Config
from castplan.errors import CastplanError, TooManyRequestsError
from castplan.jobs.dispatcher import Dispatcher
from castplan.processes import Children
from castplan.services import network_tasks
from castplan.store.database import Database
from castplan.web.upload_queue import UploadQueue

log = logging.getLogger(__name__)

_TASKS_AT_ONCE = 4
_UPLOADS_AT_ONCE = _TASKS_AT_ONCE - 1
_TASK_SECONDS = 900
_STALLED_SECONDS = 30


class ServerState:
    def __init__(self, database: Database, config: Config) -> None:
        self.database, self.config = database, config
        self.dispatcher = Dispatcher(database, config)
        self.children = Children(
            _TASKS_AT_ONCE, seconds=_TASK_SECONDS, megabytes=config.job_megabytes
        )
        self.uploads = UploadQueue(_UPLOADS_AT_ONCE)
        self.limiter = MovingWindowRateLimiter(MemoryStorage())
        self._not_ready: str | None = None

    def start(self) -> None:
        self.dispatcher.start()
        Thread(target=self._start_a_child, daemon=True).start()

    def stop(self) -> None:
        self.dispatcher.stop()
        self.children.close()

    async def why_not_ready(self) -> str | None:
        # This comes first and needs no thread, as the tasks that wait may hold every one.
        if self.children.longest_wait > _STALLED_SECONDS:
            reason: str | None = "Pages are held up: every process for short tasks is busy."
        else:
            reason = await run_in_threadpool(self.database.why_unusable)
        if reason is None and self.dispatcher.cannot_run_jobs:
            reason = "Jobs cannot be run. The log says what failed."
        if reason and reason != self._not_ready:
            log.error("Not ready. %s", reason)
        self._not_ready = reason
        return reason

    def spend(self, limit: RateLimitItem, *key: str, refusal: str) -> None:
        """Count one use against a limit, or refuse."""
        if not self.limiter.hit(limit, *key):
            seconds = max(
                1, math.ceil(self.limiter.get_window_stats(limit, *key).reset_time - time.time())
            )
            raise TooManyRequestsError(f"{refusal} Try again in {seconds} seconds.", seconds)

    def _start_a_child(self) -> None:
        """So that the first upload does not wait for a process to load."""
        with suppress(CastplanError):
            self.children.call(partial(network_tasks.options_in, b""))
