"""Each example in docs/files.md reads, with no question, as the layout that it stands for."""

import re
from pathlib import Path

from tests.support.shortcuts import read

PAGE = (Path(__file__).parents[2] / "docs" / "files.md").read_text(encoding="utf-8")


def test_each_example_reads():
    examples = re.findall(r"(?ms)^```csv\n(.*?)^```", PAGE)

    networks = [read({str(n): t for n, t in enumerate(e.split("\n\n"))}) for e in examples]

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
