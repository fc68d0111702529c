"""The examples of docs/formats.md read as the page says."""

import re
from pathlib import Path
from textwrap import dedent

import pytest

from tests.intake.formats.invented import pairs
from tests.support.shortcuts import read, statuses

PAGE = (Path(__file__).parents[3] / "docs" / "formats.md").read_text(encoding="utf-8")


def example_under(heading):
    section = PAGE.partition(f"\n## {heading}\n")[2]
    found = re.search(r"(?ms)^```json\n.*?^```|(?:^    [^\n]+\n)+", section)
    return dedent(found[0])


@pytest.mark.parametrize(
    ("heading", "mapping", "contacts", "first_status"),
    [
        ("REDCap", {}, ["1-P1"], "unsuppressed"),
        ("DHIS2 Tracker", {"columns": {"deViralLoad": "viral_load"}}, ["tA-tB"], "suppressed"),
        ("Go.Data", {"assume_status": "negative"}, ["CASE-1-CONT-1"], "negative"),
        ("FHIR R4", {}, ["a-r"], "unsuppressed"),
        ("Graph files", {"assume_status": "negative"}, ["a-b", "a-c"], "negative"),
        ("RDSAT", {}, ["1-2"], "unsuppressed"),
    ],
)
def test_an_example_reads_as_described(heading, mapping, contacts, first_status):
    network = read({"example": example_under(heading)}, **mapping)

    assert (pairs(network), statuses(network)[network.ids[0]]) == (contacts, first_status)
