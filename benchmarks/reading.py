"""Reading and updating from CSV files, beside the last release and Python's csv module."""

import csv
import io
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

import castplan
from benchmarks.generated import generated_network
from benchmarks.isolated import Cost, cost_of, growth
from benchmarks.measuring import print_table
from castplan.intake.formats import Upload
from castplan.intake.mapping import Mapping
from castplan.intake.merging.updates import Update
from castplan.intake.pipeline import network_from_uploads
from castplan.intake.report import Report
from castplan.network.evidence import Status
from castplan.store.blobs import decode_network, encode_network

CONTACTS = (100_000, 1_000_000)
REGISTER_ROWS = (20_000, 200_000)
RELEASE = "d777ef2"
TURNS = 3


def write_lists(folder: Path, contacts: int) -> None:
    """Rows are shuffled, and each contact has a probability to three decimals each way."""
    network = generated_network(contacts // 2, "giant")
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
        write_table(folder / "first" / name, columns)
    write_results(folder, ids[np.isin(network.status, [Status.SUPPRESSED, Status.UNSUPPRESSED])])


def write_register(folder: Path, rows: int) -> None:
    """An index-testing register, with dated loads under headers that name nobody."""
    rng = np.random.default_rng(0)
    clients, who = np.char.add("IX-", np.arange(rows // 2).astype(str)), np.arange(rows) // 2
    columns = {
        "Facility": rng.choice(["North", "South", "East"], len(clients))[who],
        "Index client ID": clients[who],
        "Index HIV status": np.full(rows, "Positive"),
        "Last viral load": random_loads(rng, len(clients))[who],
        "VL date": random_days(rng, len(clients), "2024-01-01")[who],
        "Contact ID": np.char.add("CT-", np.arange(rows).astype(str)),
        "Contact sex": rng.choice(["F", "M"], rows),
        "Contact HIV status": rng.choice(["Positive", "Negative", "Not tested"], rows),
        "Contact test date": random_days(rng, rows, "2024-01-01"),
    }
    write_table(folder / "first" / "register.csv", columns)
    write_results(folder, clients)


def write_results(folder: Path, ids: np.ndarray) -> None:
    """A later viral load for each of these people."""
    rng = np.random.default_rng(1)
    loads, days = random_loads(rng, len(ids)), random_days(rng, len(ids), "2025-01-01")
    write_table(folder / "later" / "lab.csv", {"Client ID": ids, "Sample date": days, "VL": loads})


def random_loads(rng: np.random.Generator, count: int) -> np.ndarray:
    return np.where(rng.random(count) < 0.6, "<50", rng.integers(100, 70_000, count).astype(str))


def random_days(rng: np.random.Generator, count: int, first: str) -> np.ndarray:
    return (np.datetime64(first) + rng.integers(365, size=count)).astype(str)


def write_table(path: Path, columns: dict[str, np.ndarray]) -> None:
    path.parent.mkdir(exist_ok=True)
    rows = np.random.default_rng(0).permutation(np.column_stack([*columns.values()]))
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([columns, *rows])


def prepare_reading(folder: Path) -> Callable[[], object]:
    read = castplan.read_network
    return lambda: read(folder / "first").summary


def prepare_updating(folder: Path) -> Callable[[], object]:
    """As the service does it, from the stored version."""
    stored = (folder / "stored").read_bytes()
    results = [Upload("lab.csv", (folder / "later" / "lab.csv").read_bytes())]

    def update() -> object:
        earlier = Update(decode_network(stored))
        return network_from_uploads(results, Mapping(), Report(), earlier).summary

    return update


def prepare_listing(folder: Path) -> Callable[[], object]:
    def listed(path: Path) -> list[list[str]]:
        with path.open(newline="") as file:
            return list(csv.reader(file))

    return lambda: list(map(listed, (folder / "first").iterdir()))


def beside_the_release(prepare: Callable, folder: Path, release: str) -> tuple[Cost, Cost]:
    """The cost today and with the release's code, each the least of several turns."""
    today, then = [], []
    for _ in range(TURNS):
        today.append(cost_of(prepare, folder, rounds=2))
        sys.path.insert(0, release)  # A spawned process takes its path from this one.
        try:
            then.append(cost_of(prepare, folder, rounds=2))
        finally:
            sys.path.remove(release)
    return min(today), min(then)


def measure(
    name: str, write: Callable[[Path, int], None], sizes: tuple[int, ...], release: str
) -> list[list[str]]:
    read, updated, listed = [], [], []
    for size in sizes:
        with tempfile.TemporaryDirectory() as folder:
            write(Path(folder), size)
            first = castplan.read_network(Path(folder, "first"))
            Path(folder, "stored").write_bytes(encode_network(first))
            read.append(beside_the_release(prepare_reading, Path(folder), release))
            updated.append(beside_the_release(prepare_updating, Path(folder), release))
            listed.append(cost_of(prepare_listing, Path(folder), rounds=5))
    return [
        [
            f"{work} {name}",
            f"{sizes[index]:,}",
            f"{today.seconds:.2f}",
            f"{today.seconds / then.seconds:.2f}",
            f"{today.seconds / listed[index].seconds:.1f}",
            f"{today.added_megabytes:,.0f}",
            *growth([pair[0] for pair in costs], index),
        ]
        for work, costs in (("Read", read), ("Update", updated))
        for index, (today, then) in enumerate(costs)
    ]


def reading() -> None:
    archive = subprocess.check_output(
        ["git", "archive", RELEASE, "backend"], cwd=Path(__file__).parents[1]
    )
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as code:
        code.extractall(folder, filter="data")
        release = str(Path(folder, "backend"))
        rows = measure("two lists", write_lists, CONTACTS, release)
        rows += measure("a dated register", write_register, REGISTER_ROWS, release)
    headers = ["Work", "Contacts", "Seconds", f"/ {RELEASE}", "/ csv module", "Added MB"]
    print_table(
        "Reading and updating a network",
        [*headers, "Time / size below", "Memory / size below"],
        rows,
    )
