"""run.py says what it needs before it installs, and the pins suit each machine that it takes."""

import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import run

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    ("kind", "python", "advice"),
    [
        ("win-amd64", (3, 10), "3.11 to 3.14"),
        ("linux-x86_64", (3, 15), "3.11 to 3.14"),
        ("macos-x86_64", (3, 14), "3.11 to 3.13"),
        ("win-arm64", (3, 13), "x64"),
        ("win32", (3, 13), "x64"),
        ("linux-armv7l", (3, 11), "linux-armv7l"),
    ],
)
def test_a_python_without_wheels_is_turned_away_before_anything_is_installed(
    kind, python, advice, monkeypatch
):
    monkeypatch.setattr(run, "this_python", lambda: (kind, python))
    monkeypatch.setattr(run, "install", lambda _: pytest.fail("it installed"))

    with pytest.raises(SystemExit, match=advice):
        run.main("serve")


def test_the_python_that_runs_these_tests_is_accepted():
    assert run.why_unsupported(*run.this_python()) is None


@pytest.mark.parametrize(
    ("system", "machine"),
    [("linux", "x86_64"), ("win32", "AMD64"), ("darwin", "arm64"), ("darwin", "x86_64")],
)
def test_each_dependency_has_one_pin_and_it_is_allowed(system, machine):
    def applying(lines):
        here = {"sys_platform": system, "platform_machine": machine}
        parsed = (Requirement(line) for line in lines if not line.startswith("#"))
        return [each for each in parsed if not each.marker or each.marker.evaluate(here)]

    lines = applying((ROOT / "constraints.txt").read_text().splitlines())
    pins = {canonicalize_name(pin.name): str(pin.specifier).removeprefix("==") for pin in lines}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]

    assert len(pins) == len(lines)
    for needed in applying(project["dependencies"] + project["optional-dependencies"]["dev"]):
        assert pins[canonicalize_name(needed.name)] in needed.specifier, needed
