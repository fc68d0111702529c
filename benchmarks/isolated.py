"""Measure one piece of work in a process of its own, so that its peak memory is its own."""

import multiprocessing
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from benchmarks import measuring


class Cost(NamedTuple):
    seconds: float
    added_megabytes: float
    peak_megabytes: float


def cost_of(prepare: Callable[..., Callable[[], object]], *arguments: object, rounds: int) -> Cost:
    """`prepare(*arguments)` returns the work. Time is the least of the rounds."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_measure, (prepare, arguments, rounds, measuring.clock))


def _megabytes(field: str) -> float:
    return int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def _measure(prepare: Callable, arguments: tuple, rounds: int, clock: Callable[[], float]) -> Cost:
    work = prepare(*arguments)
    Path("/proc/self/clear_refs").write_text("5")  # Linux then forgets the peak so far.
    before, times, peaks = _megabytes("VmRSS"), [], []
    for _ in range(rounds):
        started = clock()
        work()
        times.append(clock() - started)
        peaks.append(_megabytes("VmHWM"))
    return Cost(min(times), peaks[0] - before, peaks[0])


def growth(costs: list[Cost], index: int) -> list[str]:
    """Time and added memory, as multiples of those of the size below."""
    if index == 0:
        return ["", ""]
    now, below = costs[index], costs[index - 1]
    return [
        f"{now.seconds / below.seconds:.1f}",
        f"{now.added_megabytes / below.added_megabytes:.1f}",
    ]
