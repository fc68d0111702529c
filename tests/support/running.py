"""Start real processes on free loopback ports, and end them again by their ids."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from contextlib import closing, suppress
from pathlib import Path

import httpx2
import psutil
import psycopg
from click.testing import CliRunner

from castplan.cli import main
from castplan.config import Config
from castplan.services.accounts import administration
from castplan.services.accounts.operator import operating
from castplan.store.database import open_database
from castplan.store.tables.accounts import AccessRole
from tests.support import gate
from tests.support.needs import program

ROOT = Path(__file__).parents[2]
CASTPLAN = [sys.executable, "-m", "castplan"]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def eventually(condition, seconds=120):
    """The first true value of the condition. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.1)
    return value


def all_gone(processes):
    def gone(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return eventually(lambda: all(map(gone, processes)))


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def environment(**settings):
    clean = {name: value for name, value in os.environ.items() if not name.startswith("CASTPLAN_")}
    return clean | {f"CASTPLAN_{name.upper()}": str(value) for name, value in settings.items()}


def castplan(*arguments, env=None, **options):
    command = [*CASTPLAN, *map(str, arguments)]
    return subprocess.run(
        command, env=env or environment(), capture_output=True, text=True, **options
    )


def invoke(*arguments, **settings):
    """A command run in this process, which is far quicker where a real one would prove no more."""
    unset = {name: None for name in os.environ if name.startswith("CASTPLAN_")}
    env = unset | environment(**settings)
    return CliRunner().invoke(main, list(map(str, arguments)), env=env, catch_exceptions=False)


class Process:
    """A process whose output goes to a file."""

    def __init__(self, command, log, **options):
        self.command, self.log, self.options, self.process = command, log, options, None

    def start(self):
        assert "QUICK_TESTS" not in os.environ, "a test that starts a server must be marked slow"
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(self.command, stdout=log, stderr=log, **self.options)
        return self

    @property
    def output(self):
        return self.log.read_text()

    @property
    def children(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def stop(self):
        if self.process and self.process.poll() is None:
            self.process.terminate()
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(30)
            self.kill()

    def wait_for(self, condition):
        def ready():
            assert self.process.poll() is None, self.output
            return condition()

        eventually(ready)
        return self


class Reachable:
    """A service with `http` and `as_operator`, whether in this process or in another."""

    def client(self, role="planner", workspace="default"):
        token = self.as_operator(
            administration.create_token, workspace, name="tests", role=AccessRole(role)
        )
        return self.http({"Authorization": f"Bearer {token}"})


class Server(Process, Reachable):
    def __init__(self, folder, command=gate.COMMAND, port=None, **settings):
        folder.mkdir(exist_ok=True)
        self.port, self.castplan = port or free_port(), command
        self.url = f"http://127.0.0.1:{self.port}"
        # This checkout's code, unless the test has installed a castplan of its own.
        sources = [ROOT, ROOT / "backend"] if command[0] == sys.executable else [ROOT]
        self.env = environment(**{"data_dir": folder / "data", **settings}) | {
            "TMPDIR": str(folder),
            "GATE": str(folder / "gate"),
            "PYTHONPATH": os.pathsep.join(map(str, sources)),
        }
        serve = [*command, "serve", "--port", str(self.port)]
        super().__init__(serve, folder / "server.log", env=self.env, cwd=folder)

    def start(self):
        return super().start().wait_for(self._is_up)

    def _is_up(self):
        with suppress(httpx2.TransportError):
            return httpx2.get(f"{self.url}/healthz", trust_env=False).is_success

    @property
    def first_link(self):
        return re.findall(r"http://\S+/welcome/\S+", self.output)[-1]

    def run(self, *arguments):
        return subprocess.check_output(
            [*self.castplan, *arguments], env=self.env, text=True
        ).strip()

    def as_operator(self, action, workspace="default", **arguments):
        """What the operator's commands do, without waiting for a command to load."""
        settings = {
            name.removeprefix("CASTPLAN_").lower(): value
            for name, value in self.env.items()
            if name.startswith("CASTPLAN_") and value
        }
        config = Config(**settings)
        with (
            closing(open_database(config)) as database,
            operating(database, config, workspace) as context,
        ):
            return action(context, **arguments)

    def http(self, headers):
        return httpx2.Client(base_url=self.url, headers=headers, timeout=120, trust_env=False)

    def hold(self, task):
        """From now on, short tasks that run a function of this name wait at the gate."""
        Path(self.env["GATE"]).with_name(f"held-{task}").touch()

    @property
    def at_the_gate(self):
        return gate.waiting_at(Path(self.env["GATE"]))

    def open_gate(self):
        Path(self.env["GATE"]).touch()

    def worker(self, **settings):
        env = self.env | {
            f"CASTPLAN_{name.upper()}": str(value) for name, value in settings.items()
        }
        log = self.log.with_name(f"worker-{uuid.uuid4().hex[:6]}.log")
        return Process([*self.castplan, "worker"], log, env=env, cwd=self.log.parent)


class Redis(Process):
    def __init__(self, folder, certificate=None):
        """With a file that holds a certificate and its key, it speaks only TLS."""
        self.port = free_port()
        self.url = f"{'rediss' if certificate else 'redis'}://127.0.0.1:{self.port}/0"
        options = {"bind": "127.0.0.1", "port": self.port, "save": "", "dir": folder}
        if certificate:
            options |= {"port": 0, "tls-port": self.port, "tls-auth-clients": "no"}
            options |= {"tls-cert-file": certificate, "tls-key-file": certificate}
        arguments = [part for name, value in options.items() for part in (f"--{name}", str(value))]
        super().__init__([program("redis-server"), *arguments], folder / "redis.log")

    def start(self):
        return super().start().wait_for(lambda: is_listening(self.port))


class PostgreSQL(Process):
    def __init__(self):
        initdb = Path(program("initdb", also_in=["usr/lib/postgresql/*/bin/initdb"])).resolve()
        self.folder, self.port = Path(tempfile.mkdtemp()), free_port()
        # PostgreSQL refuses to run as root.
        user = "postgres" if hasattr(os, "geteuid") and os.geteuid() == 0 else None
        if user:
            shutil.chown(self.folder, user)
        data, options = str(self.folder / "data"), {"user": user, "cwd": self.folder}
        create = [initdb, "-D", data, "-U", "castplan", "-A", "trust", "-E", "UTF8", "--no-sync"]
        subprocess.run(create, check=True, capture_output=True, **options)
        listen = ["-h", "127.0.0.1", "-p", str(self.port), "-k", ""]
        super().__init__(
            [initdb.with_name("postgres"), "-D", data, *listen], self.folder / "log", **options
        )

    def url(self, database="postgres"):
        return f"postgresql://castplan@127.0.0.1:{self.port}/{database}"

    def start(self):
        return super().start().wait_for(self._is_up)

    def _is_up(self):
        with suppress(psycopg.OperationalError), psycopg.connect(self.url()):
            return True

    def stop(self):
        """A fast shutdown, which does not wait for clients to leave."""
        if self.process.poll() is None:
            self.process.send_signal(2)
            self.process.wait(60)

    def remove(self):
        self.stop()
        shutil.rmtree(self.folder)

    def new_database(self):
        name = f"test_{uuid.uuid4().hex}"
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)
