import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.browsing import watched_page
from tests.support.provider import MOCKS_WARNINGS, running_provider
from tests.support.running import Server, free_port

pytestmark = MOCKS_WARNINGS


@pytest.fixture
def provider():
    with running_provider() as running:
        yield running


def sign_in_there(page, subject):
    page.get_by_placeholder("sub").fill(subject)
    page.get_by_role("button", name="Authorize").click()


def test_single_sign_on_alone_under_a_sub_path(browser, started, provider, tmp_path):
    root = f"http://127.0.0.1:{(port := free_port())}/castplan"
    settings = provider.settings(root) | {"passwords": "off", "workers": 1}
    server, faults = started(Server(tmp_path / "web", port=port, **settings)), []
    page = watched_page(browser, root, faults)

    def begin():
        page.goto(f"{root}/admin")
        page.get_by_role("link", name="Sign in with the Ministry").click()

    def expect_refusal(reason):
        expect(page.get_by_role("alert")).to_contain_text(reason)
        assert page.request.get(f"{root}/admin").status == 401

    page.goto(server.first_link)
    assert Axe().run(page).violations_count == 0
    page.get_by_role("link", name="Continue with the Ministry").click()
    sign_in_there(page, "lead@ministry.example")
    expect(page.get_by_role("banner")).to_contain_text("lead@ministry.example · admin")
    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_label("Password")).to_have_count(0)

    begin()
    page.goto(re.sub(r"state=[^&]+", "state=wrong", page.url))
    sign_in_there(page, "lead@ministry.example")
    expect_refusal("not begun in this browser")

    for provider.claims in ({"aud": "another-client"}, {"exp": 1_000}):
        begin()
        sign_in_there(page, "lead@ministry.example")
        expect_refusal("could not be accepted")
    provider.claims = {}

    begin()
    sign_in_there(page, "stranger@ministry.example")
    expect_refusal("not a member")
    assert Axe().run(page).violations_count == 0

    begin()
    sign_in_there(page, "lead@ministry.example")
    expect(page).to_have_url(f"{root}/admin")
    expect(page.get_by_role("row", name="lead@ministry")).to_contain_text("single sign-on")
    assert [f for f in faults if not f.startswith((provider.url, "Failed to load resource"))] == []
    assert ["aud" in server.output, "ExpiredToken" in server.output] == [True, True]
    assert not re.search(f"ministry.example|{settings['oidc_client_secret']}|eyJ", server.output)
