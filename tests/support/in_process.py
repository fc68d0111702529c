"""The whole service inside the test's own process, with no port, no thread and no child."""

import pickle
from contextlib import contextmanager

from starlette.testclient import TestClient

from castplan.config import Config
from castplan.jobs.runner import Runner
from castplan.services.accounts.operator import operating
from castplan.store.database import open_database
from castplan.web.app import create_app
from castplan.web.state import ServerState
from tests.support.running import Reachable


class Inline:
    """Stands in for a child process. What could not be sent to a real one fails here too."""

    progress = 0, ""
    longest_wait = 0

    def call(self, work, meanwhile=None):
        return pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(work))()))


class InlineRunner(Runner):
    def _new_child(self):
        return Inline()


class Site(Reachable):
    """Jobs are done before the request that queued them is answered, unless they are held."""

    def __init__(self, folder, **settings):
        self.config = Config(**{"data_dir": folder, "requests_per_minute": 100_000, **settings})
        self.database = open_database(self.config)
        self._runner, self._holding = InlineRunner(self.database, self.config), False
        self.state = ServerState(self.database, self.config)
        self.state.children, self.state.dispatcher.nudge = Inline(), self.do_jobs
        self.app = create_app(self.state)

    def do_jobs(self):
        if not self._holding:
            self._runner.run_all()

    @contextmanager
    def holding_jobs(self):
        self._holding = True
        yield
        self._holding = False
        self.do_jobs()

    def http(self, headers):
        return TestClient(self.app, "http://localhost", headers=headers, follow_redirects=False)

    def as_operator(self, action, workspace="default", **arguments):
        with operating(self.database, self.config, workspace) as context:
            context.children = Inline()
            return action(context, **arguments)

    def close(self):
        self.database.close()
