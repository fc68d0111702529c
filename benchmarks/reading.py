"""Reading and updating from CSV files, beside the last release and Python's csv module."""

import csv
import io
import subprocess
import sys
import tarfile
import tempfile
import zlib
from collections.abc import Callable
from functools import partial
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
LOOSE_IDS = {"loose_ids": True}
MOST_GROWTH = 12  # in time, for ten times the rows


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


def write_programme(folder: Path, rows: int) -> None:
    """A register beside a line list, with treatment numbers, sites, stages and slips in typing.

    A third of the contacts have a treatment number, and a fifth of those are index clients too.
    """
    rng = np.random.default_rng(0)
    clients, who = rows // 2, np.arange(rows) // 2
    is_positive = rng.random(rows) < 1 / 3
    is_a_client = rng.random(rows) < 1 / 5
    another = (who + rng.integers(1, clients, rows)) % clients
    patient = np.where(is_a_client, another, clients + np.arange(rows))
    numbers = np.char.add("ART/24/", np.arange(clients + rows).astype(str))
    sites = np.char.add("Clinic ", rng.integers(40, size=len(numbers)).astype(str))
    register = {
        "Facility": misspelt(rng, sites[who]),
        "Index ART number": misspelt(rng, numbers[who]),
        "Index HIV status": np.full(rows, "Positive"),
        "Contact ID": np.char.add("CT-", np.arange(rows).astype(str)),
        "Contact HIV status": np.where(is_positive, "Positive", "Negative"),
        "Contact test date": random_days(rng, rows, "2024-01-01"),
        "Contact ART number": np.where(is_positive, misspelt(rng, numbers[patient]), ""),
    }
    listed = np.union1d(np.arange(clients), patient[is_positive])
    stages = ["Active", "Interrupted", "Transferred out"]
    line_list = {
        "ART number": numbers[listed],
        "Facility": sites[listed],
        "ART status": rng.choice(stages, len(listed), p=[0.85, 0.12, 0.03]),
        "ART status date": random_days(rng, len(listed), "2025-01-01"),
        "Last viral load": random_loads(rng, len(listed)),
        "VL date": random_days(rng, len(listed), "2024-01-01"),
    }
    write_table(folder / "first" / "register.csv", register)
    write_table(folder / "first" / "line list.csv", line_list)
    write_results(folder, misspelt(rng, numbers[listed]))
    people = len(listed) + np.count_nonzero(~is_positive)
    found = castplan.read_network(folder / "first", mapping=LOOSE_IDS).summary
    assert (found.people, found.sites) == (people, 40), "A misreading is not worth timing."


def misspelt(rng: np.random.Generator, cells: np.ndarray) -> np.ndarray:
    """The cells, with one in twenty in lower case and with dashes."""
    slips = np.char.replace(np.char.lower(cells), "/", "-")
    return np.where(rng.random(len(cells)) < 0.05, slips, cells)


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


def prepare_reading(folder: Path, mapping: dict | None = None) -> Callable[[], object]:
    read = castplan.read_network
    return lambda: read(folder / "first", mapping=mapping).summary


def stored_in(folder: Path) -> Path:
    """Where this copy of castplan stores the network. The release cannot open today's format."""
    return folder / f"stored-{zlib.crc32(castplan.__file__.encode())}"


def prepare_storing(folder: Path, mapping: dict | None = None) -> Callable[[], object]:
    network = castplan.read_network(folder / "first", mapping=mapping)
    return lambda: stored_in(folder).write_bytes(encode_network(network))


def prepare_updating(folder: Path) -> Callable[[], object]:
    """As the service does it, from the stored version."""
    stored = stored_in(folder).read_bytes()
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


def cost_in_the_release(prepare: Callable, folder: Path, release: str) -> Cost:
    sys.path.insert(0, release)  # A spawned process takes its path from this one.
    try:
        return cost_of(prepare, folder, rounds=2)
    finally:
        sys.path.remove(release)


def beside_the_release(prepare: Callable, folder: Path, release: str) -> tuple[Cost, Cost]:
    """The cost today and with the release's code, each the least of several turns."""
    today, then = [], []
    for _ in range(TURNS):
        today.append(cost_of(prepare, folder, rounds=2))
        then.append(cost_in_the_release(prepare, folder, release))
    return min(today), min(then)


def measure(
    name: str, write: Callable[[Path, int], None], sizes: tuple[int, ...], release: str
) -> list[list[str]]:
    read, updated, listed = [], [], []
    for size in sizes:
        with tempfile.TemporaryDirectory() as folder:
            write(Path(folder), size)
            prepare_storing(Path(folder))()
            cost_in_the_release(prepare_storing, Path(folder), release)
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


def second_ids(sizes: tuple[int, int] = REGISTER_ROWS) -> None:
    """The release cannot read these files, so each size is set beside the other alone."""
    with tempfile.TemporaryDirectory() as parent:
        folders = [Path(parent, str(size)) for size in sizes]
        for folder, size in zip(folders, sizes, strict=True):
            folder.mkdir()
            write_programme(folder, size)
            prepare_storing(folder, LOOSE_IDS)()
        works = {"Read": partial(prepare_reading, mapping=LOOSE_IDS), "Update": prepare_updating}
        measured = {}
        for work, prepare in works.items():
            # The sizes take turns, so a busy moment cannot favour one of them.
            turns = [[cost_of(prepare, one, rounds=2) for one in folders] for _ in range(TURNS)]
            measured[work] = [min(costs) for costs in zip(*turns, strict=True)]
    print_table(
        "Second ids and loose ids",
        ["Work", "Contacts", "Seconds", "Added MB", "Time / size below", "Memory / size below"],
        [
            [
                work,
                f"{size:,}",
                f"{cost.seconds:.2f}",
                f"{cost.added_megabytes:,.0f}",
                *growth(costs, index),
            ]
            for work, costs in measured.items()
            for index, (size, cost) in enumerate(zip(sizes, costs, strict=True))
        ],
    )
    worst = max(large.seconds / small.seconds for small, large in measured.values())
    verdict = "within" if worst <= MOST_GROWTH else "OVER"
    print(f"\nTime grew at most {worst:.1f} times, which is {verdict} the limit of {MOST_GROWTH}.")
