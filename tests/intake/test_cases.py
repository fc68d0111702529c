"""Each folder in cases/ and field/ has awkward files, and in expected.json their right reading.

The people are invented, and the right answers are model-labelled.
"""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from castplan.cli import main
from tests.intake.reading import CASES, files_in
from tests.support.shortcuts import read

SENTENCE = (Path(__file__).parent / "field/sentence-in-id-cell/register.csv").read_text()


def forbidding(header, yes, no):
    values = dict.fromkeys(yes, "yes") | dict.fromkeys(no, "no")
    return {"columns": {header: "target_do_not_contact"}, "values": {header: values}}


# For each case that ends in a question: words of the question, and a planner's answer.
ANSWERS = {
    "assumed-positive-reaches-contacts": (
        "CTT_DISPOSITION",
        {
            "columns": {"CTT_DISPOSITION": "target_status"},
            "statuses": {
                "1 - Prev. Pos": "positive",
                "2 - Prev. Neg, New Pos": "positive",
                "3 - Prev. Neg, Still Neg": "negative",
                "6 - No Prev Test, New Neg": "negative",
                "H - Unable to Locate": "unknown",
            },
        },
    ),
    "cannot-contact": ("Can't contact", forbidding("Can't contact", ["Yes"], ["No"])),
    "consent-ticked": ("an empty cell", {"values": {"Consent to contact": {"": "yes"}}}),
    "consent-withdrawn": ("withdrawn", forbidding("Consent to contact withdrawn", ["Yes"], ["No"])),
    "contact-result-given-to-index": ("negative", {"columns": {"test_results": "target_status"}}),
    "ids-nearly-match": ("loose_ids", {"loose_ids": True}),
    "known-positive-column-set-aside": ("HIVpos", {"columns": {"Contact_HIVpos": "target_status"}}),
    "later-load-dropped": (
        "semana_34",
        {"columns": {"carga_viral_numero_copia_semana_34": "viral_load"}},
    ),
    "only-enrolled-contacts-have-ids": ("is empty", {"columns": {"CCC Number": "identifying"}}),
    "outcome-of-another-programme": ("TPT Outcome", {"columns": {"TPT Outcome": "ignore"}}),
    "own-second-id-taken-for-contact": ("second id", {"columns": {"contact_id": "identifying"}}),
    "sentence-in-id-cell": (
        "sentence",
        {"values": {"Contact ID": {SENTENCE.splitlines()[3].split(",")[2]: "nobody"}}},
    ),
    "unsafe-to-contact": ("Unsafe", forbidding("Unsafe to contact", ["Yes"], ["No"])),
    "violence-named-by-kind": (
        "only you can say",
        forbidding("IpvScreeningOutcome", ["Physical", "Sexual"], ["No IPV"]),
    ),
    "coded-outcome-not-asked": (
        '"10", "20", "30" and "40"',
        {"values": {"OUTCOME": {"10": "died", "20": "present", "30": "left", "40": "present"}}},
    ),
    "concept-code-taken-for-copies": ("1302", {"viral_loads": {"1302": "not detected"}}),
}
# What the answer must give, where expected.json speaks only of the question.
ONCE_ANSWERED = {
    "ids-nearly-match": {"people": 6, "unsuppressed": 1, "suppressed": 2, "negative": 3},
    "coded-outcome-not-asked": {"unsuppressed": 2, "died": 1, "left": 1, "negative": 1},
    "concept-code-taken-for-copies": {"unsuppressed": 1, "suppressed": 4, "negative": 5},
}


def run(case, verb, mapping, *options):
    files = [str(case / name) for name in files_in(case)]
    return CliRunner().invoke(
        main, [verb, *files, "--mapping", json.dumps(mapping), *options, "--json"]
    )


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_case(case):
    expected = json.loads((case / "expected.json").read_text())
    mapping = expected.get("mapping", {})
    inspected = run(case, "inspect", mapping)
    assert not any(text in inspected.output for text in expected.get("never_shows", []))
    if "refused" in expected:
        assert inspected.exit_code == 2
        assert any(word in inspected.stderr.lower() for word in expected["refused"])
        if case.name not in ANSWERS:
            return
    if case.name in ANSWERS:
        words, answer = ANSWERS[case.name]
        assert (inspected.exit_code, words in inspected.stderr) == (2, True), inspected.stderr
        columns = mapping.get("columns", {}) | answer.get("columns", {})
        mapping = mapping | answer | {"columns": columns}
        expected = {"summary": ONCE_ANSWERED[case.name]} if case.name in ONCE_ANSWERED else expected

    summary = read(files_in(case), **mapping).summary.model_dump()

    assert summary.items() >= expected.get("summary", {}).items()
    warnings = json.dumps(summary["warnings"]).lower()
    assert any(word in warnings for word in expected.get("warns", [""]))
    if "no_treatment" in expected:
        mean = json.loads(run(case, "plan", mapping, "--budget", "1").stdout)["no_treatment"][
            "mean"
        ]
        assert mean == pytest.approx(expected["no_treatment"], abs=0.04)
    if "prep_list" in expected:
        settings = json.dumps({"budget": 0, "prep": {"places": 99}})
        plan = json.loads(run(case, "plan", mapping, "--settings", settings).stdout)["plans"][0]
        assert plan["prep_people"] == expected["prep_list"]
