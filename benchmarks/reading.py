"""Reading CSV files, beside Python's csv module listing the same rows."""

import csv
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

import castplan
from benchmarks.generated import generated_network
from benchmarks.isolated import cost_of, growth
from benchmarks.measuring import print_table
from castplan.network.evidence import Status

CONTACTS = (100_000, 1_000_000)


def write_files(folder: Path, contacts: int) -> None:
    """Rows are shuffled, and each contact has a probability to three decimals each way."""
    network, shuffle = (
        generated_network(contacts // 2, "giant"),
        np.random.default_rng(0).permutation,
    )
    ids, rows = np.array(network.ids), network.contacts
    labels = np.array([status.label for status in Status])
    tables = {
        "people.csv": {"id": ids, "status": labels[network.status]},
        "contacts.csv": {
            "source": ids[rows.first],
            "target": ids[rows.second],
            "probability": rows.probabilities[0].round(3),
            "reverse_probability": rows.probabilities[1].round(3),
        },
    }
    for name, columns in tables.items():
        with (folder / name).open("w", newline="") as file:
            csv.writer(file).writerows([columns, *shuffle(np.column_stack([*columns.values()]))])


def prepare_ours(folder: Path) -> Callable[[], object]:
    read = castplan.read_network
    return lambda: read(folder).summary


def prepare_theirs(folder: Path) -> Callable[[], object]:
    def listed(path: Path) -> list[list[str]]:
        with path.open(newline="") as file:
            return list(csv.reader(file))

    return lambda: list(map(listed, folder.iterdir()))


def reading() -> None:
    ours, theirs = [], []
    for contacts in CONTACTS:
        with tempfile.TemporaryDirectory() as folder:
            write_files(Path(folder), contacts)
            ours.append(cost_of(prepare_ours, Path(folder), rounds=5))
            theirs.append(cost_of(prepare_theirs, Path(folder), rounds=5))
    print_table(
        "Reading a network",
        [
            "Contacts",
            "Seconds",
            "/ csv module",
            "Added MB",
            "Time / size below",
            "Memory / size below",
        ],
        [
            [
                f"{contacts:,}",
                f"{cost.seconds:.2f}",
                f"{cost.seconds / theirs[index].seconds:.1f}",
                f"{cost.added_megabytes:,.0f}",
                *growth(ours, index),
            ]
            for index, (contacts, cost) in enumerate(zip(CONTACTS, ours, strict=True))
        ],
    )
