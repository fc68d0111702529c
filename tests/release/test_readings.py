"""The invented test inputs of a release, and how it read each person. Never remake the file.

A line has files, any mapping, and the number of any line whose network it updates.
"""

import base64
import json
from functools import cache
from pathlib import Path

import pytest

from tests.intake.reading import attributes
from tests.release.readings import written_out
from tests.support.shortcuts import read

FROZEN = Path(__file__).parent / "d777ef2" / "readings.jsonl"
READINGS = list(map(json.loads, FROZEN.read_text(encoding="utf-8").splitlines()))
NO_LONGER_KEPT = {
    *("id", "ID", "S/N"),  # keys of rows
    *("Escort", "entry point", "Outcome"),  # text of which most people have their own
    *("Tested (Y/N)", "Year", "Month"),  # these now have a role
}


NEWLY_KEPT = {"care", "care_day", "departure_day", "earlier_suppressed_day", "declined_prep"}


def as_it_was_kept(said):
    """Without what the release forgot, such as a bare "unsuppressed" with no date."""
    is_bare = said.get("said_suppressed") == -1 and "said_day" not in said
    is_low = float(said.get("load_most", "inf")) <= 1000
    forgotten = NEWLY_KEPT | ({"said_suppressed"} if is_bare and not is_low else set())
    return {name: value for name, value in said.items() if name not in forgotten}


@cache
def read_today(line):
    frozen = READINGS[line]
    files = {
        name: content if isinstance(content, str) else base64.b64decode(content["base64"])
        for name, content in frozen["files"].items()
    }
    earlier = read_today(frozen["updates"]) if "updates" in frozen else None
    return read(files, earlier, frozen.get("replaces_all", False), **frozen.get("mapping", {}))


@pytest.mark.parametrize("line", range(len(READINGS)), ids=lambda n: f"{n}-{READINGS[n]['from']}")
def test_what_the_release_read_rightly_is_read_the_same_with_no_question(line):
    frozen, network = READINGS[line], read_today(line)

    today = written_out(network)
    assert today["contacts"] == frozen["contacts"]
    assert {p: as_it_was_kept(said) for p, said in today["people"].items()} == frozen["people"]
    for name, cells in attributes(network).items():
        if name == network.site_attribute:  # Those who had none may now have one.
            before = frozen["attributes"].get(name, [""] * len(cells))
            cells = [site if had else "" for site, had in zip(cells, before, strict=True)]
            assert cells == before
        else:
            assert cells == frozen["attributes"][name]
    assert set(frozen["attributes"]) - set(network.attributes) <= NO_LONGER_KEPT
