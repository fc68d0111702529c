"""How long a result takes to arrive on a slow line, with nothing in the browser's cache."""

import time

from benchmarks.load import running
from benchmarks.measuring import print_table
from castplan.intake.example_clinic import clinic_register
from castplan.network.loads import today
from tests.support.browsing import chromium, drawn, join, watched_page
from tests.support.calling import queue, result, upload

_LINE = {
    "offline": False,
    "latency": 150,
    "downloadThroughput": 400_000 / 8,
    "uploadThroughput": 400_000 / 8,
}
_KB_SO_FAR = "performance.getEntries().reduce((sum, one) => sum + (one.transferSize ?? 0), 0) / 1e3"


def slow_line() -> None:
    with running("embedded", workers=1) as server, chromium() as browser:
        client, register = server.client(), clinic_register(today())
        network_id = upload(client, {register.name: register.content})
        scenario_id = queue(client, network_id, budget=40, basis="evidence", samples=None)
        result(client, scenario_id)
        page = watched_page(browser, server.url, [])
        join(page, server.first_link, "planner")
        line = page.context.new_cdp_session(page)
        line.send("Network.enable")
        line.send("Network.clearBrowserCache")
        line.send("Network.emulateNetworkConditions", _LINE)

        rows, started = [], time.perf_counter()
        for shown, step in {
            "The answer and the list": lambda: page.goto(f"/scenarios/{scenario_id}"),
            "The chart": lambda: drawn(page.locator(".chart").first),
        }.items():
            step()
            seconds = time.perf_counter() - started
            rows.append([shown, f"{seconds:.1f}", f"{page.evaluate(_KB_SO_FAR):,.0f}"])
    print_table("At 400 kbit/s, with 150 ms of latency", ["Shown", "Seconds", "kB"], rows)
