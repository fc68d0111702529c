"""Follow every link, load every asset and send every form, through a proxy with a sub-path."""

import re
from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

from tests.support.browsing import PASSWORD, click, join, run_scenario, save_network, watched_page
from tests.support.calling import as_files, member, ok, queue, result, upload
from tests.support.gate import HELD
from tests.support.proxy import running_proxy
from tests.support.running import Server, eventually, free_port
from tests.support.shortcuts import example

PREFIX = "/health/castplan"
ADDRESSES = """() => {
    const names = ["href", "src", "formaction", "action", "data-progress"];
    const holders = names.map((name) => `[${name}]`).join();
    return [...document.querySelectorAll(holders)].map((one) => {
        const address = names.map((name) => one.getAttribute(name)).find(Boolean);
        return [one.localName, new URL(address, location).href];
    });
}"""
SEND = """(action) => {
    const form = [...document.forms].find((one) => one.action === action);
    for (const box of form.querySelectorAll("input[required], textarea[required]"))
        box.value ||= box.type === "number" ? "1" : "X211";
    for (const tick of [...form.querySelectorAll("[name=scenario]")].slice(-2)) tick.checked = true;
    form.noValidate = true;
    setTimeout(() => form.requestSubmit());
}"""
# A page that waits for a job would reload itself when that ends, in the middle of the next step.
STOP_POLLING = """{
    const ask = fetch;
    fetch = (to, how) => (`${to}`.includes("/progress") ? new Promise(() => {}) : ask(to, how));
}"""
# The order in which to send the forms that take away what the others need.
LAST = ["/cancel", "/erase", "/remove", "/scenarios/ID/delete", "/delete", "/sign-out"]


def kind_of(address):
    """Addresses that differ only in their ids and values lead to the same template."""
    parts = urlsplit(address)
    return re.sub(r"[0-9a-f]{24}", "ID", parts.path), *sorted(parse_qs(parts.query))


class Crawl:
    def __init__(self, page, root):
        self.page, self.root, self.seen, self.forms = page, root, set(), {}
        page.add_init_script(STOP_POLLING)

    def visit(self, address):
        self.seen.add(kind_of(address))
        reply = self.page.request.get(address)
        assert reply.ok, address
        if reply.headers["content-type"].startswith("text/html"):
            self.page.goto(address)
            self.follow_links()

    def follow_links(self):
        here, found = self.page.url, self.page.evaluate(ADDRESSES)
        for tag, address in found:
            if tag != "a" or urlsplit(address).hostname == "127.0.0.1":
                assert address.startswith((f"{self.root}/", "data:", "blob:")), (here, address)
            if tag == "form":
                self.forms.setdefault(kind_of(address)[0], (here, address))
        for tag, address in found:
            if tag == "a" and address.startswith(self.root) and kind_of(address) not in self.seen:
                self.visit(address)

    def send_forms(self):
        def turn(path):
            return next((n for n, end in enumerate(LAST) if path.endswith(end)), -1)

        for path in sorted(self.forms, key=turn):
            address, action = self.forms[path]
            self.page.goto(f"{self.root}/" if path.endswith("/sign-out") else address)
            with self.page.expect_navigation() as navigation:
                self.page.evaluate(SEND, action)
            assert navigation.value.status in (200, 400, 422), path
            assert self.page.url.startswith(f"{self.root}/"), path
        return [path.removeprefix(PREFIX) for path in self.forms]


@pytest.fixture
def proxied(started, tmp_path):
    with running_proxy(PREFIX, port := free_port()) as proxy:
        yield proxy, started(Server(tmp_path / "web", port=port, public_url=proxy.url, workers=2))


def upload_and_plan(page, root):
    """The steps whose requests scripts make."""
    page.goto(f"{root}/upload")
    page.locator("#files").set_input_files(
        [{"name": name, "mimeType": "text/csv", "buffer": data} for name, data in example().items()]
    )
    save_network(page, "Invented district")
    click(page, "Plan support", "link")
    run_scenario(page)
    page.locator("[data-person]").first.click()
    page.get_by_role("textbox", name="Find an id").fill("X000")
    page.get_by_role("button", name="Find", exact=True).click()
    expect(page.locator("#map .detail")).to_contain_text("X000")


def furnish(server):
    """Things in each state that has a page of its own. Returns the addresses of some."""
    client = server.client()
    network_id = upload(client)
    done = [queue(client, network_id, budget=budget) for budget in (3, 4)]
    assert all(result(client, scenario_id) for scenario_id in done)
    check = f"/scenarios/{done[0]}/sensitivity"
    ok(client.post(f"/api/v1{check}"))
    eventually(lambda: ok(client.get(f"/api/v1{check}?wait=5"))["result"])
    ok(client.post(f"/api/v1/networks/{network_id}/versions", files=as_files(example())))
    member(server, "colleague", "manager")
    server.run("member", "invite", "--role", "manager")
    return [
        f"/scenarios/{done[1]}",
        f"/scenarios/{queue(client, network_id, **HELD)}",
        f"/compare?scenario={done[0]}&scenario={done[1]}",
        check,
    ]


def test_nothing_leads_out_of_the_sub_path(browser, proxied):
    (proxy, server), faults = proxied, []
    page = watched_page(browser, proxy.url, faults)
    assert server.first_link.startswith(f"{proxy.url}/welcome/")
    join(page, server.first_link, "admin")
    assert [cookie["path"] for cookie in page.context.cookies()] == [PREFIX]
    upload_and_plan(page, proxy.url)

    crawl, addresses = Crawl(page, proxy.url), furnish(server)
    for address in [*addresses, "/"]:
        crawl.visit(proxy.url + address)
    page.goto(f"{proxy.url}/docs")
    expect(page.locator(".servers select")).to_have_value(PREFIX)
    assert faults == []
    sent = crawl.send_forms()

    page.goto(f"{proxy.url}/guide")
    page.get_by_label("User name").fill("admin")
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in").click()
    expect(page).to_have_url(f"{proxy.url}/guide")
    assert proxy.strays == []
    assert {"/admin/members/ID/role", "/scenarios/ID/rerun", "/compare", "/sign-out"} < set(sent)
    assert {(f"{PREFIX}/admin/audit.csv",), (f"{PREFIX}/scenarios/ID/brief",)} < crawl.seen
