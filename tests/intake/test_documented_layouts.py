"""Each example in the manual reads, with no question, as the layout that it stands for."""

import re
from pathlib import Path

from tests.support.shortcuts import read


def examples_in(name):
    page = (Path(__file__).parents[2] / "docs" / name).read_text(encoding="utf-8")
    examples = re.findall(r"(?ms)^```csv\n(.*?)^```", page)
    return [read({str(n): t for n, t in enumerate(e.split("\n\n"))}) for e in examples]


def test_the_example_of_one_person_with_two_ids_reads_as_the_page_says():
    (network,) = examples_in("people.md")

    assert network.ids == ["C-202", "T/101", "T/109"]
    assert network.sites.tolist() == ["Hill Clinic", "Hill Clinic", "Lake Clinic"]
    assert list(map(network.need_of, range(3))) == [None, "high_load", "interrupted"]
    assert network.evidence.declined_prep[0]


def test_each_example_reads():
    networks = examples_in("files.md")

    counts = [(n.summary.contacts, n.summary.unsuppressed, n.summary.suppressed) for n in networks]
    assert counts == [
        (3, 2, 1),
        (3, 3, 0),
        (1, 1, 0),
        (1, 1, 0),
        (2, 1, 0),
        (1, 0, 1),
        (1, 1, 0),
        (1, 1, 0),
    ]
