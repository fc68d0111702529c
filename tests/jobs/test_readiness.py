"""When nothing can be stored or no job can run, the reply, /readyz and the log all say why."""

import errno
import shutil
import threading

import numba
import psycopg
import pytest
from numba.core.caching import IndexDataCacheFile

from castplan.core.compiled import kernel
from castplan.jobs import claims, runner
from castplan.jobs.runner import Runner
from castplan.store.keys import new_key
from castplan.store.tables.jobs import JobStatus
from tests.support.calling import as_files, member, ok, queue, state, upload, when
from tests.support.disks import room_for
from tests.support.shortcuts import example


def try_to_upload(client):
    return client.post("/api/v1/networks", files=as_files(example()))


def test_a_full_disk_is_named_in_the_reply_in_readiness_and_in_the_log(
    site, planner, caplog, monkeypatch
):
    with room_for(0, where=site.config.data_dir):
        refusals = [try_to_upload(planner) for _ in range(2)] + [planner.get("/readyz")]

    assert all("is full" in ok(refusal, 503)["detail"] for refusal in refusals)
    assert [r.name for r in caplog.records if "is full" in r.message] == [
        "castplan.store.faults",
        "castplan.web.state",
    ]
    monkeypatch.setattr("castplan.store.faults._RECENT_SECONDS", 0)
    ok(planner.get("/readyz"))
    ok(try_to_upload(planner))


def test_readiness_fails_before_anyone_meets_the_full_disk(planner, monkeypatch, caplog):
    usage = shutil.disk_usage(".")._replace(free=4_096)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)

    assert "is full" in ok(planner.get("/readyz"), 503)["detail"]
    assert "is full" in caplog.text


FULL = """
    CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';
    CREATE TRIGGER no_room BEFORE UPDATE ON key_check EXECUTE FUNCTION no_room();
    CREATE TRIGGER no_room BEFORE INSERT ON networks EXECUTE FUNCTION no_room()"""
READ_ONLY = "ALTER DATABASE {name} SET default_transaction_read_only = on"


@pytest.mark.parametrize(
    ("fault", "cause"), [(FULL, "is full"), (READ_ONLY, "read-only")], ids=["full", "read-only"]
)
def test_postgresql_that_cannot_store_is_not_called_unreachable(postgresql, new_site, fault, cause):
    url = postgresql.new_database()
    site = new_site(database_url=url, encryption_keys=new_key())
    client = site.client()
    ok(client.get("/readyz"))
    with psycopg.connect(url) as connection:
        connection.execute(fault.format(name=url.rpartition("/")[2]))
    site.database.engine.dispose()

    assert cause in ok(client.get("/readyz"), 503)["detail"]
    assert cause in ok(try_to_upload(client), 503)["detail"]


def test_a_result_that_does_not_fit_on_the_disk_waits_for_room(site, planner):
    with site.holding_jobs():
        scenario_id = queue(planner, upload(planner))
        with site.database.transaction() as session:
            claim = claims.claim_next(session)
        ending = claims.ended(JobStatus.DONE, output="x" * 1_000_000)
        worker = Runner(site.database, site.config)
        storing = threading.Thread(target=worker._record, args=(claim, ending), daemon=True)

        with room_for(0, where=site.config.data_dir):
            storing.start()
            when(planner, scenario_id, lambda seen: "is full" in seen["stage"])
            assert state(planner, scenario_id)["status"] == "running"
        storing.join()

    assert ok(planner.get("/api/v1/scenarios"))["items"][0]["status"] == "done"


def doubled(number):
    return 2 * number


def test_kernels_run_where_no_folder_can_keep_them(monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_LOCATOR_CLASSES", "UserProvidedCacheLocator")
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")

    assert kernel(doubled)(21) == 42


def test_kernels_run_when_the_disk_that_keeps_them_is_full(monkeypatch, tmp_path):
    def no_room(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(IndexDataCacheFile, "save", no_room)

    assert kernel(doubled)(21) == 42


@pytest.mark.slow
def test_a_server_that_cannot_run_jobs_is_not_ready_until_it_can(
    new_site, monkeypatch, tmp_path, caplog
):
    needed = tmp_path / "needed"
    monkeypatch.setattr(runner, "load_kernels", needed.read_bytes)
    site = new_site(tmp_path / "data")
    client, pool = site.client(), site.state.dispatcher._runner

    try:
        pool.warm_up()
        assert "Jobs cannot be run" in ok(client.get("/readyz"), 503)["detail"]
        assert caplog.records[0].fields["failure"].startswith("FileNotFoundError")
        assert "Jobs cannot be run" in ok(member(site, "admin", "admin").get("/admin/queue"))

        needed.touch()
        pool.warm_up()
        ok(client.get("/readyz"))
    finally:
        pool.stop()
