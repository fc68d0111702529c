"""How long an erasure takes, and how long it keeps another workspace from writing."""

import time
from concurrent.futures import ThreadPoolExecutor

from benchmarks.generated import generated_network
from benchmarks.load import MODES, running
from benchmarks.measuring import print_table
from castplan.network.model import Network
from castplan.services.context import Context
from castplan.services.network_tasks import Packed
from castplan.store.tables.base import Workspace
from castplan.store.tables.networks import StoredNetwork
from tests.support.calling import ok, upload

VERSIONS, PEOPLE = 121, 100_000
_PAUSE_SECONDS = 0.05


def store_versions(context: Context, network: Network) -> str:
    """Directly, as uploading so many would take far longer than what is measured."""
    packed = Packed.of(network)
    for version in range(1, VERSIONS + 1):
        row = StoredNetwork(series="erasing", version=version, name="Invented", created_by="")
        packed.put_in(row)
        context.add(row)
    return row.id


def one_erasure(mode: str, network: Network) -> list[str]:
    with running(mode, workers=0) as server, ThreadPoolExecutor(1) as pool:
        server.as_operator(lambda context: context.session.add(Workspace(name="other")))
        network_id = server.as_operator(store_versions, network=network)
        eraser, other = server.client(), server.client(workspace="other")
        theirs, waits = f"/api/v1/networks/{upload(other)}", []

        address, body = f"/api/v1/networks/{network_id}/erasures", {"person": network.ids[0]}
        started = time.perf_counter()
        erasure = pool.submit(eraser.post, address, json=body, timeout=None)
        while not erasure.done():
            asked = time.perf_counter()
            ok(other.patch(theirs, json={"name": f"Renamed {len(waits)} times"}))
            waits.append(time.perf_counter() - asked)
            time.sleep(_PAUSE_SECONDS)
        whole = time.perf_counter() - started
        assert ok(erasure.result()) == {"versions": VERSIONS}
    longest = max(waits)
    return [mode, f"{whole:.0f} s", f"{len(waits):,}", f"{longest:.2f} s", f"{longest / whole:.1%}"]


def erasing() -> None:
    network = generated_network(PEOPLE, "fragmented")
    print_table(
        f"Erasing a person from {VERSIONS} versions of {PEOPLE:,} people",
        ["Mode", "Erasure", "Writes by another workspace", "Slowest write", "Share of the erasure"],
        [one_erasure(mode, network) for mode in MODES],
    )
