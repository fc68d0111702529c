"""Timing and tables, shared by the benchmarks."""

import time
from collections.abc import Callable
from pathlib import Path

import castplan
from castplan.network.model import Network

clock = time.perf_counter


def best_times(*works: Callable[[], object], rounds: int = 5) -> list[float]:
    """The least time of each. They take turns, so a busy moment cannot favour one of them."""
    times = [[] for _ in works]
    for _ in range(rounds):
        for work, taken in zip(works, times, strict=True):
            started = clock()
            work()
            taken.append(clock() - started)
    return [min(taken) for taken in times]


def print_table(title: str, headers: list[str], rows: list[list[str]]) -> None:
    print(f"\n### {title}\n")
    for row in (headers, ["---"] * len(headers), *rows):
        print("| " + " | ".join(row) + " |", flush=True)


def networks_in(folder: Path) -> dict[str, Network]:
    """Each folder that holds a people.csv and a contacts.csv, by name."""
    return {
        people.parent.name: castplan.read_network(people, people.with_name("contacts.csv"))
        for people in sorted(folder.glob("*/people.csv"))
    }
