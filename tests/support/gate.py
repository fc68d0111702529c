"""castplan's own command, except that a scenario named HELD waits at a gate before it runs.

So a test can break things while a job is under way, and need not race a long computation.
Likewise a short task waits, in a grandchild process, while a test holds tasks of its name.
"""

import os
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import psutil

from castplan import cli
from castplan.jobs import runner
from castplan.processes import Children, report_progress
from castplan.web import state

HELD = {"name": "Held at the gate", "budget": 5, "samples": 256}
AT_THE_GATE = "Waiting at the gate"
COMMAND = [sys.executable, "-c", "from tests.support.gate import main; main()"]

_WAITER = """
import os, pathlib, sys, time
gate = pathlib.Path(sys.argv[1])
gate.with_name(f"{gate.name}.{os.getpid()}").touch()
ballast = b"x" * int(sys.argv[2]) * 10**6
while not gate.exists():
    time.sleep(0.05)
"""


@dataclass
class Gated:
    payload: object
    gate: Path

    def run(self, threads):
        report_progress(0.5, AT_THE_GATE)
        while not self.gate.exists():
            time.sleep(0.05)
        return self.payload.run(threads)


def wait_in_another_process(gate, megabytes=0):
    subprocess.run([sys.executable, "-c", _WAITER, gate, str(megabytes)], check=True)


def waiting_at(gate):
    """The processes that have come to a gate, and are still running."""
    found = []
    for mark in gate.parent.glob(f"{gate.name}.*"):
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(int(mark.suffix[1:]))
            found += [] if process.status() == psutil.STATUS_ZOMBIE else [process]
    return found


def after_the_gate(gate, work):
    wait_in_another_process(gate)
    return work()


def main():
    load_payload, call = runner.load_payload, Children.call

    def call_gated(children, work):
        gate = Path(os.environ["GATE"])
        is_held = gate.with_name(f"held-{work.func.__name__}").exists()
        return call(children, partial(after_the_gate, gate, work) if is_held else work)

    def load_gated(session, job_id):
        payload = load_payload(session, job_id)
        is_held = hasattr(payload, "settings") and payload.settings.name == HELD["name"]
        return Gated(payload, Path(os.environ["GATE"])) if is_held else payload

    runner.load_payload, Children.call = load_gated, call_gated
    state._STALLED_SECONDS = int(os.environ.get("STALLED_SECONDS", state._STALLED_SECONDS))
    cli.main(prog_name="castplan")
