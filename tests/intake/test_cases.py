"""Each folder in cases/ holds awkward files, and in expected.json what must come of them."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from castplan.cli import main

CASES = sorted((Path(__file__).parent / "cases").iterdir())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_case(case):
    expected = json.loads((case / "expected.json").read_text())
    files = [str(path) for path in case.iterdir() if path.name != "expected.json"]
    if "mapping" in expected:
        files += ["--mapping", json.dumps(expected["mapping"])]

    inspected = CliRunner().invoke(main, ["inspect", *files, "--json"])

    assert not any(text in inspected.output for text in expected.get("never_shows", []))
    if "refused" in expected:
        assert inspected.exit_code == 2
        assert any(word in inspected.stderr.lower() for word in expected["refused"])
        return
    assert inspected.exit_code == 0, inspected.stderr
    summary = json.loads(inspected.stdout)
    assert summary.items() >= expected.get("summary", {}).items()
    assert any(word in str(summary["warnings"]).lower() for word in expected.get("warns", [""]))
    if "no_treatment" in expected:
        planned = CliRunner().invoke(main, ["plan", *files, "--budget", "1", "--json"])
        mean = json.loads(planned.stdout)["no_treatment"]["mean"]
        assert mean == pytest.approx(expected["no_treatment"], abs=0.04)
