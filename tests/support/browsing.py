"""A real Chromium, watched for console errors and for requests to any other host."""

from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from tests.support.needs import program

PASSWORD = "four unrelated test words"

_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


@contextmanager
def chromium():
    path = program("chromium", "chromium-browser", "google-chrome")
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_QUIET)
        yield browser
        browser.close()


def watched_page(browser, url, faults, **options):
    page = browser.new_context(
        base_url=url, viewport={"width": 1366, "height": 768}, **options
    ).new_page()
    page.set_default_timeout(90_000)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda r: r.url.startswith((url, "data:", "blob:")) or faults.append(r.url))
    page.on("dialog", lambda dialog: dialog.accept())
    return page


def click(page, name, role="button"):
    page.get_by_role(role, name=name).first.click()
    page.wait_for_load_state()


def join(page, link, name):
    page.goto(link)
    page.get_by_label("User name").fill(name)
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Create account").click()
    expect(page.get_by_role("button", name="Sign out")).to_be_visible()


def choose_files(page, files, address="/upload"):
    page.goto(address)
    page.locator("#files").set_input_files(files)
    expect(page.get_by_role("navigation", name="Steps of the review")).to_be_visible()


def until_reviewed(page):
    """Wait until the review shows every answer so far."""
    expect(page.locator("#upload")).not_to_have_attribute("aria-busy", "true")


def go_to_step(page, name):
    until_reviewed(page)
    link = page.get_by_role("navigation", name="Steps of the review").get_by_text(name)
    link.click()
    expect(link).to_have_attribute("aria-current", "step")


def save_network(page, name):
    go_to_step(page, "Check and save")
    for box in page.get_by_label("These are right").all():
        box.check()
    page.get_by_label("Name of the network").fill(name)
    page.get_by_role("button", name="Save the network").click()
    expect(page.get_by_role("link", name="Plan support")).to_be_visible()


def run_scenario(page):
    """Submit the scenario form, and wait for the result."""
    page.get_by_role("button", name="Find whom to prioritise").click()
    expect(page.get_by_role("link", name="Printable brief")).to_be_visible()
    page.wait_for_load_state()
    return page.url.rpartition("/")[2]


def drawn(element):
    """A chart or the map, brought into view so that it is drawn."""
    element.scroll_into_view_if_needed()
    expect(element).to_have_attribute("data-drawn", "")
    return element
