"""Celery on Redis. A message says only "there is work", so losing or repeating one does no harm."""

import logging
from contextlib import suppress
from urllib.parse import parse_qsl, urlencode

from celery import Celery, signals
from kombu.exceptions import ChannelError, KombuError
from redis import RedisError

from castplan.config import Config
from castplan.errors import SetupError
from castplan.jobs.background import Routine
from castplan.jobs.runner import Runner

log = logging.getLogger(__name__)

TASK = "castplan.work"
QUEUE = "castplan"

_MOST_MESSAGES = 50
_UNREACHABLE = (KombuError, RedisError, OSError)


def celery_app(config: Config) -> Celery:
    url = config.broker_url.get_secret_value() if config.broker_url else ""
    if not url.startswith(("redis://", "rediss://")):
        raise SetupError(
            "CASTPLAN_BROKER_URL must be set, as redis://host:port/0. Without it, "
            "`castplan serve` does the work itself and no worker is needed."
        )
    if url.startswith("rediss://"):
        url = _checking_certificates(url)
    app = Celery("castplan", broker=url, set_as_current=False)
    app.conf.update(
        task_default_queue=QUEUE,
        task_ignore_result=True,
        task_publish_retry=False,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_transport_options={"socket_timeout": 5, "socket_connect_timeout": 2},
    )
    return app


def _checking_certificates(url: str) -> str:
    """Celery checks none unless it is told to, and options in the URL override all others."""
    address, _, query = url.partition("?")
    options = {"ssl_cert_reqs": "required", "ssl_check_hostname": "true"} | dict(parse_qsl(query))
    demand = options["ssl_cert_reqs"].lower().removeprefix("cert_")
    if demand not in ("required", "optional", "none"):
        raise SetupError("CASTPLAN_BROKER_URL: ssl_cert_reqs must be required, optional or none.")
    if demand == "none":
        log.warning("CASTPLAN_BROKER_URL has ssl_cert_reqs=none, so castplan does not check Redis.")
        options["ssl_check_hostname"] = "false"
    return f"{address}?{urlencode(options | {'ssl_cert_reqs': demand})}"


class Broker:
    """The web server's side. Only a background thread calls it, so no request waits on Redis."""

    def __init__(self, config: Config) -> None:
        self._app = celery_app(config)
        self.is_reachable = True

    def wake(self, jobs: int) -> None:
        """Top the queue up to a message for each waiting job."""
        try:
            with self._app.connection_for_write() as connection:
                connection.ensure_connection(max_retries=0)
                waiting = 0
                with suppress(ChannelError):  # Redis has no such thing as an empty list.
                    waiting = connection.default_channel.queue_declare(
                        QUEUE, passive=True
                    ).message_count
                for _ in range(min(jobs, _MOST_MESSAGES) - waiting):
                    self._app.send_task(TASK, connection=connection)
        except _UNREACHABLE as error:
            if self.is_reachable:
                # No data passes through Redis, so its errors can quote none.
                log.warning("Redis cannot be reached; jobs will wait. %s", error)
            self.is_reachable = False
        else:
            self.is_reachable = True


def run_worker(app: Celery, runner: Runner) -> None:
    def work() -> None:
        runner.run_all()

    app.task(work, name=TASK, shared=False)
    # Connecting to this signal is how Celery is told to leave logging alone.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    signals.worker_shutting_down.connect(lambda **_: runner.stopping.set(), weak=False)
    presence = Routine(runner.announce, every=runner.config.heartbeat_timeout_seconds / 4)
    try:
        runner.warm_up()
        if runner.works is False:
            raise SetupError("This worker cannot run jobs. The log line above says what failed.")
        presence.start()
        app.Worker(
            pool="threads",
            concurrency=runner.config.workers,
            quiet=True,
            without_gossip=True,
            without_mingle=True,
            without_heartbeat=True,
        ).start()
    finally:
        presence.stop()
        runner.stop()
