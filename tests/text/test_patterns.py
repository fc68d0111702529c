"""Long text does not make a pattern backtrack, and the benchmark can tell when it does.

A quadratic pattern would spend many minutes on these texts, so the tests need no clock.
"""

import importlib.util
import math
import re
import sys

import pytest

from castplan.errors import InputError
from castplan.network.kinds import is_family_tie
from castplan.planning.schemas.settings import Settings
from castplan.text.cells import number

LONG = 1_000_000
MODULE = r"""
import re

PLAIN = re.compile("plain")
NESTED = {"key": [re.compile("nested")]}
TEXTS = {"looped": 1}

def use(text):
    PLAIN.fullmatch(text)
    re.sub("literal", "", text, flags=re.I)
    re.search(text.missing, text)
    return [re.match(pattern, text) for pattern in TEXTS]
"""


def test_a_long_run_of_digits_is_no_number():
    assert math.isnan(number("1" * LONG + "!"))
    assert [number(cell) for cell in ("12", "12.", "1,5", ".5", "-1.e2")] == [
        12,
        12,
        1.5,
        0.5,
        -100,
    ]


def test_a_budget_with_a_long_gap_is_refused():
    with pytest.raises(InputError, match="whole number"):
        Settings.from_fields({"budget": "1" + " " * LONG + "1"})
    assert Settings.from_fields({"budget": "20  %"}).budget == "20%"


def test_a_long_kind_of_contact_is_read():
    assert is_family_tie("mae d" * (LONG // 5) + " mother")
    assert not is_family_tie("aunt\nthe mother of the father of a child")
    assert is_family_tie("mother of\nchild")


@pytest.mark.skipif(sys.platform == "win32", reason="the benchmarks need Linux")
def test_the_benchmark_finds_patterns_wherever_they_are_and_an_exponential_one(tmp_path):
    from benchmarks.patterns import patterns_in, steepest_growth

    (tmp_path / "invented.py").write_text(MODULE)
    spec = importlib.util.spec_from_file_location("invented", tmp_path / "invented.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))

    found, unknown = patterns_in([module])

    assert {pattern: use.methods for pattern, use in found.items()} == {
        re.compile("plain"): {"fullmatch"},
        re.compile("nested"): set(),
        re.compile("literal", re.I): {"finditer"},
        re.compile("looped"): {"match"},
    }
    assert unknown == ["invented:11"]
    assert steepest_growth(re.compile(r"\w+( [a-z]*-?[a-z]*)+"), {"fullmatch"}).ratio > 1000
