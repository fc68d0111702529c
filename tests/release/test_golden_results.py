"""Seeded results on the invented example, as a release gave them. Never remake these files."""

import json
from pathlib import Path

import pytest

import castplan
from tests.support.shortcuts import example, read

GOLDEN = sorted(Path(__file__).parent.glob("*/result-*.json"))


def differences(released, now, place="result"):
    """Where a released value is gone or has changed. New fields are no difference."""
    if isinstance(released, dict) and isinstance(now, dict):
        for name, value in released.items():
            yield from differences(value, now.get(name, "absent"), f"{place}.{name}")
    elif isinstance(released, list) and isinstance(now, list) and len(released) == len(now):
        for index, pair in enumerate(zip(released, now, strict=True)):
            yield from differences(*pair, f"{place}[{index}]")
    elif now != (pytest.approx(released, rel=1e-9) if isinstance(released, float) else released):
        yield f"{place}: {released!r} is now {now!r}"


@pytest.mark.parametrize("path", GOLDEN, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_seeded_result_is_unchanged(path):
    released = json.loads(path.read_text(encoding="utf-8"))
    del released["version"]

    now = castplan.plan(read(example()), **released["settings"])

    assert list(differences(released, now.model_dump(mode="json"))) == []


def test_a_changed_figure_or_a_lost_field_is_a_difference():
    released = {"plans": [{"mean": 1.5, "size": 2}]}

    assert not list(differences(released, {"plans": [{"mean": 1.5, "size": 2, "new": 0}]}))
    assert len(list(differences(released, {"plans": [{"mean": 1.5001}]}))) == 2
