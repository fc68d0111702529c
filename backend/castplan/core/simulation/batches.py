"""Spread fixed batches of work over threads, so that the thread count never changes a result."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from castplan.core.simulation.worlds import blocks_for

Batch = TypeVar("Batch")
Outcome = TypeVar("Outcome")

# Told the share of the work that is done, between batches. It may raise, to stop the work.
Tick = Callable[[float], None]

# A few milliseconds' work: worth handing to a thread, and short enough to cancel promptly.
_STEPS_IN_A_BATCH = 1_500_000
_STEPS_IN_ANY_BLOCK = 500


def ignore(_share_done: float) -> None:
    """The tick of a caller who is not watching."""


def part_of(tick: Tick, part: int, parts: int) -> Tick:
    """The tick for one of several equal parts of the work, counted from 0."""
    return lambda share_done: tick((part + share_done) / parts)


def all_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def batches_of_blocks(worlds: int, *, steps_per_block: int) -> list[range]:
    """The blocks that hold this many worlds, in batches."""
    blocks = range(blocks_for(worlds))
    size = max(1, _STEPS_IN_A_BATCH // (steps_per_block + _STEPS_IN_ANY_BLOCK))
    return [blocks[first : first + size] for first in blocks[::size]]


def in_order(
    work: Callable[[Batch], Outcome], batches: Iterable[Batch], threads: int
) -> Generator[Outcome, None, None]:
    """Yield work(batch) for each batch in turn. Only a few outcomes are held at any time."""
    if threads == 1:
        yield from map(work, batches)
        return
    pool = ThreadPoolExecutor(threads)
    waiting: deque[Future[Outcome]] = deque()
    try:
        for batch in batches:
            waiting.append(pool.submit(work, batch))
            if len(waiting) > 2 * threads:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
