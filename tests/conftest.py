import os

import pytest

from castplan.store.keys import new_key
from tests.support.in_process import Site
from tests.support.running import PostgreSQL, Redis, Server

SLOW_FIXTURES = {"started", "postgresql", "browser"}


def pytest_addoption(parser):
    parser.addoption(
        "--forbid-skips", action="store_true", help="fail a test that would be skipped"
    )

    parser.addoption(
        "--quick",
        action="store_true",
        help="leave out all that needs a server process or a browser",
    )


def pytest_collection_modifyitems(config, items):
    if config.getoption("--quick"):
        os.environ["QUICK_TESTS"] = "1"
        slow = {
            item
            for item in items
            if item.get_closest_marker("slow")
            or SLOW_FIXTURES & set(getattr(item, "fixturenames", ()))
        }
        config.hook.pytest_deselected(items=slow)
        items[:] = [item for item in items if item not in slow]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--forbid-skips"):
        report.outcome, report.longrepr = "failed", f"skipped: {report.longrepr}"
    return report


@pytest.fixture
def new_site(tmp_path_factory):
    """Makes services in this process, with any settings."""
    sites = []

    def make(folder=None, **settings):
        sites.append(Site(folder or tmp_path_factory.mktemp("site"), **settings))
        return sites[-1]

    yield make
    for made in sites:
        made.close()


@pytest.fixture
def site(new_site):
    return new_site()


@pytest.fixture
def planner(site):
    return site.client("planner")


@pytest.fixture(params=["sqlite", pytest.param("postgresql", marks=pytest.mark.slow)])
def site_on_either_database(request, new_site):
    if request.param == "sqlite":
        return new_site()
    url = request.getfixturevalue("postgresql").new_database()
    return new_site(database_url=url, encryption_keys=new_key())


@pytest.fixture
def started():
    """Starts processes, and stops them after the test."""
    processes = []

    def start(process):
        processes.append(process)
        return process.start()

    yield start
    for process in reversed(processes):
        process.stop()


@pytest.fixture(scope="session")
def postgresql():
    server = PostgreSQL().start()
    yield server
    server.remove()


@pytest.fixture
def redis(started, tmp_path):
    return started(Redis(tmp_path))


@pytest.fixture
def deployed(started, tmp_path, postgresql, redis):
    """A web server on PostgreSQL and Redis, with no worker yet."""
    urls = {"database_url": postgresql.new_database(), "broker_url": redis.url}
    settings = {"encryption_keys": new_key(), "heartbeat_timeout_seconds": 4, "workers": 1}
    return started(Server(tmp_path / "deployed", **urls, **settings))


@pytest.fixture
def embedded(started, tmp_path):
    return started(Server(tmp_path / "embedded", workers=1))


@pytest.fixture(params=["embedded", "deployed"])
def either_mode(request, started):
    server = request.getfixturevalue(request.param)
    if request.param == "deployed":
        started(server.worker())
    return server
