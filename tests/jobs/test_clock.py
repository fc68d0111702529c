"""Whether a worker is alive must not depend on what any clock says."""

from datetime import timedelta

import pytest
from sqlalchemy import select, update

from castplan.jobs import claims
from castplan.services.job_queue import live_workers
from castplan.store.columns import now
from castplan.store.tables.jobs import Job, JobStatus, Worker
from tests.support.calling import queue, upload

WRONG_BY = pytest.mark.parametrize(
    "error", [timedelta(days=1), timedelta(days=-1)], ids=["set back", "set forward"]
)


@pytest.fixture
def running(site, planner):
    with site.holding_jobs():
        queue(planner, upload(planner))
        with site.database.transaction() as session:
            claims.claim_next(session)
        site.do_jobs = lambda: None
        yield site


def beat(site, moment):
    with site.database.transaction() as session:
        session.execute(update(Job).values(heartbeat_at=moment))


def status(site):
    with site.database.transaction() as session:
        return session.scalar(select(Job.status))


def look(site, watch, second):
    with site.database.transaction() as session:
        watch.requeue_abandoned(session, second)
    return status(site)


@WRONG_BY
def test_the_embedded_server_takes_back_every_running_job_when_it_starts(
    running, monkeypatch, error
):
    monkeypatch.setattr("castplan.jobs.background.Routine.start", lambda _: None)
    beat(running, now() + error)

    running.state.dispatcher.start()

    assert status(running) is JobStatus.QUEUED


@WRONG_BY
def test_a_job_is_taken_back_only_once_its_heartbeat_has_stood_still(running, error):
    watch = claims.HeartbeatWatch(running.config)
    for second in (0, 50, 100):
        beat(running, now() + error)
        assert look(running, watch, second) is JobStatus.RUNNING

    assert look(running, watch, 159) is JobStatus.RUNNING
    assert look(running, watch, 161) is JobStatus.QUEUED


@WRONG_BY
def test_a_worker_last_heard_from_on_another_day_is_not_shown_as_alive(site, error):
    with site.database.transaction() as session:
        session.add(Worker(name="gone", slots=1, seen_at=now() + error))
        session.add(Worker(name="here", slots=1, seen_at=now()))
        session.flush()

        assert [worker.name for worker in live_workers(session, site.config)] == ["here"]
