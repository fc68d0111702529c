"""castplan's own command, except that a scenario named HELD waits at a gate before it runs.

So a test can break things while a job is under way, and need not race a long computation.
"""

import os
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from castplan import cli
from castplan.jobs import runner
from castplan.processes import report_progress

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
    """The processes that have come to a gate, and still exist."""
    found = []
    for mark in gate.parent.glob(f"{gate.name}.*"):
        with suppress(psutil.NoSuchProcess):
            found.append(psutil.Process(int(mark.suffix[1:])))
    return found


def main():
    load_payload = runner.load_payload

    def load_gated(session, job_id):
        payload = load_payload(session, job_id)
        is_held = hasattr(payload, "settings") and payload.settings.name == HELD["name"]
        return Gated(payload, Path(os.environ["GATE"])) if is_held else payload

    runner.load_payload = load_gated
    cli.main(prog_name="castplan")
