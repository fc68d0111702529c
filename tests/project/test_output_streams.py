"""What the command prints must suit Windows too, whose habits are imitated here."""

import json
import os
import subprocess
import sys

import pytest

from tests.support.running import CASTPLAN, environment

SWAP = """
import ctypes, os, sys
from castplan.cli.streams import libraries_kept_off_stdout
before = os.fstat(1)
print("before")
with libraries_kept_off_stdout():
    swapped = not os.path.samestat(before, os.fstat(1))
    ctypes.CDLL(None).printf(b"from C")
print("after")
sys.exit(3 if swapped else 0)
"""


def test_redirected_json_is_utf_8_whatever_the_systems_code_page(tmp_path):
    people = "id,status,phone é区\na,positive,555 0100\nb,negative,555 0101\n"
    (tmp_path / "people.csv").write_text(people, "utf-8")
    (tmp_path / "contacts.csv").write_text("source,target,probability\na,b,0.5\n")

    printed = subprocess.check_output(
        [*CASTPLAN, "inspect", "--json", *tmp_path.iterdir()],
        env=environment() | {"PYTHONIOENCODING": "cp1252"},
    )

    assert "é区" in "".join(json.loads(printed.decode("utf-8"))["warnings"])


def test_what_a_library_prints_stays_out_of_redirected_output():
    done = subprocess.run([sys.executable, "-c", SWAP], capture_output=True, text=True)

    assert (done.stdout, done.stderr) == ("before\nafter\n", "from C")


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_consoles_handle_is_never_swapped():
    ours, theirs = os.openpty()

    done = subprocess.run([sys.executable, "-c", SWAP], stdout=theirs, stderr=subprocess.PIPE)

    os.close(ours)
    os.close(theirs)
    assert done.returncode == 0
