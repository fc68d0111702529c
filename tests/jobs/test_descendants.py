"""A child's limits and its end reach the processes that it starts, as a Stata file's reader."""

from functools import partial

import psutil
import pytest

from castplan.processes import Child, ChildDiedError, OverLimitError
from tests.support.gate import wait_in_another_process, waiting_at
from tests.support.running import all_gone

pytestmark = pytest.mark.slow


class GaveUpError(Exception):
    pass


@pytest.fixture
def child():
    made = Child(seconds=120, megabytes=400)
    yield made
    made.stop()


@pytest.fixture
def gate(tmp_path):
    yield tmp_path / "gate"
    (tmp_path / "gate").touch()


def test_the_memory_of_a_grandchild_counts_against_the_limit(child, gate):
    with pytest.raises(OverLimitError, match="more memory than the limit of 400 MB"):
        child.call(partial(wait_in_another_process, gate, megabytes=400))

    assert all_gone(waiting_at(gate))


def test_stopping_a_child_ends_its_grandchild(child, gate):
    seen = []

    def give_up():
        seen.extend(waiting_at(gate))
        if seen:
            raise GaveUpError

    with pytest.raises(GaveUpError):
        child.call(partial(wait_in_another_process, gate), give_up)

    assert all_gone(seen)


def test_a_child_that_crashes_leaves_no_grandchild(child, gate):
    seen = []

    def crash():
        seen.extend(waiting_at(gate))
        if len(seen) == 2:  # By the second look, the limits have been checked with it running.
            psutil.Process(seen[0].ppid()).kill()

    with pytest.raises(ChildDiedError):
        child.call(partial(wait_in_another_process, gate), crash)

    assert all_gone(seen)
