"""castplan's own command, except that a scenario named HELD waits at a gate before it runs.

So a test can break things while a job is under way, and need not race a long computation.
"""

import os
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from castplan import cli
from castplan.jobs import runner
from castplan.processes import report_progress

HELD = {"name": "Held at the gate", "budget": 5, "samples": 256}
AT_THE_GATE = "Waiting at the gate"
COMMAND = [sys.executable, "-c", "from tests.support.gate import main; main()"]


@dataclass
class Gated:
    payload: object
    gate: Path

    def run(self, threads):
        report_progress(0.5, AT_THE_GATE)
        while not self.gate.exists():
            time.sleep(0.05)
        return self.payload.run(threads)


def main():
    load_payload = runner.load_payload

    def load_gated(session, job_id):
        payload = load_payload(session, job_id)
        is_held = hasattr(payload, "settings") and payload.settings.name == HELD["name"]
        return Gated(payload, Path(os.environ["GATE"])) if is_held else payload

    runner.load_payload = load_gated
    cli.main(prog_name="castplan")
