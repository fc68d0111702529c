"""A real server under load, on loopback, in both modes. It needs Redis and PostgreSQL installed."""

import random
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path

import httpx2
import numpy as np

from benchmarks.generated import generated_network
from benchmarks.measuring import print_table
from castplan.intake.export import as_csv_zip
from castplan.store.keys import new_key
from tests.support.calling import as_files, finished, member, ok, queue, sampling, upload
from tests.support.running import PostgreSQL, Redis, Server, eventually
from tests.support.shortcuts import example

CLIENTS, SECONDS = 50, 120
MODES = ("embedded", "deployed")


@contextmanager
def running(mode: str, workers: int = 2, **settings: object) -> Iterator[Server]:
    """A deployment has this many workers, each with one job and one thread at a time."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        if mode == "deployed":
            stack.callback((postgresql := PostgreSQL().start()).remove)
            stack.callback((redis := Redis(folder).start()).stop)
            settings |= {"database_url": postgresql.url(), "broker_url": redis.url}
        server = Server(folder, encryption_keys=new_key(), requests_per_minute=10**6, **settings)
        stack.callback(server.start().stop)
        if mode == "deployed":
            for _ in range(workers):
                stack.callback(server.worker(workers=1, threads=1).start().stop)
            admin = member(server, "admin", "admin")
            eventually(
                lambda: ok(admin.get("/admin/queue")).count('<tr><th scope="row">') == workers
            )
        yield server


def one_client(client: httpx2.Client, seed: int, statuses: Counter, accepted: list[str]) -> None:
    """Upload, queue two scenarios, poll them and compare them, until the time is up."""
    rng, files, deadline = random.Random(seed), as_files(example()), time.monotonic() + SECONDS

    def call(method: str, path: str, **options: object) -> dict:
        reply = client.request(method, f"/api/v1/{path}", **options)
        statuses[reply.status_code] += 1
        time.sleep(rng.uniform(0.1, 0.9))
        return reply.json()

    while time.monotonic() < deadline:
        body = {"network_id": call("POST", "networks", files=files).get("id"), "samples": 256}
        made = [call("POST", "scenarios", json=body | {"budget": b}).get("id") for b in (6, 9)]
        accepted += filter(None, made)
        for scenario_id in filter(None, made):
            while call("GET", f"scenarios/{scenario_id}").get("status") in ("queued", "running"):
                if time.monotonic() > deadline:
                    return
        call("GET", "comparisons", params={"scenario": made, "wait": 10})


def crowd(mode: str) -> list[str]:
    with running(mode, queue_limit=1_000) as server, ThreadPoolExecutor(CLIENTS) as pool:
        client, statuses, accepted = server.client(), Counter(), []
        list(pool.map(lambda seed: one_client(client, seed, statuses, accepted), range(CLIENTS)))
        lost = sum(finished(client, scenario_id)["status"] != "done" for scenario_id in accepted)
    errors = [sum(n for code, n in statuses.items() if code // 100 == kind) for kind in (4, 5)]
    return [mode, *(f"{n:,}" for n in (statuses.total(), *errors, len(accepted), lost))]


def latency(mode: str) -> list[str]:
    large = {"large.zip": as_csv_zip(generated_network(300_000, "giant"))}
    with running(mode) as server, ThreadPoolExecutor(1) as pool:
        client, pages = server.client(), member(server, "reader", "planner")
        finished(client, scenario_id := queue(client, network_id := upload(client)))
        addresses = ["/", f"/networks/{network_id}", f"/scenarios/{scenario_id}", "/guide"]

        def p95(until=lambda count: count >= 400) -> float:
            times = []
            while not until(len(times)):
                started = time.perf_counter()
                ok(pages.get(addresses[len(times) % len(addresses)]))
                times.append(time.perf_counter() - started)
                time.sleep(0.02)
            return float(np.percentile(times, 95))

        idle = p95() and p95()
        uploading = pool.submit(upload, client, large)
        during_upload = p95(lambda _count: uploading.done())
        sampling(client, queue(client, uploading.result(), budget=5, samples=2_000))
        during_job = p95()
    return [mode, f"{1000 * idle:.0f}", f"{during_job / idle:.2f}", f"{during_upload / idle:.2f}"]


def seconds_to_clear(workers: int) -> float:
    with running("deployed", workers) as server:
        client = server.client()
        network_id, started = upload(client), time.perf_counter()
        for scenario_id in [queue(client, network_id, samples=250_000, seed=n) for n in range(20)]:
            ok(client.get(f"/api/v1/scenarios/{scenario_id}?wait=60"))
        return time.perf_counter() - started


def load() -> None:
    print_table(
        f"{CLIENTS} clients for {SECONDS} seconds",
        ["Mode", "Requests", "4xx", "5xx", "Scenarios accepted", "Not finished"],
        [crowd(mode) for mode in MODES],
    )
    print_table(
        "The 95th percentile of page latency",
        ["Mode", "Idle, ms", "During a large job / idle", "During a large upload / idle"],
        [latency(mode) for mode in MODES],
    )
    one, two = seconds_to_clear(1), seconds_to_clear(2)
    print_table(
        "Clearing a queue of 20 scenarios",
        ["One single-core worker, seconds", "Two, seconds", "Ratio"],
        [[f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}"]],
    )
