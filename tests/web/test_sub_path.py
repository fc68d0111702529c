"""Served under a sub-path, behind a proxy that may or may not take the sub-path off."""

import pytest

from castplan.errors import SetupError
from castplan.services.accounts.operator import first_invitation
from tests.support.browsing import PASSWORD
from tests.support.calling import ok, visitor
from tests.support.running import invoke

PUBLIC = "http://localhost/health/hiv"


@pytest.fixture
def site(new_site):
    return new_site(public_url=f"{PUBLIC}/")


@pytest.mark.parametrize("prefix", ["/health/hiv", ""], ids=["kept", "stripped"])
def test_requests_are_routed_and_answered_with_addresses_under_the_sub_path(site, prefix):
    client, secret = visitor(site), site.as_operator(first_invitation)

    away = client.get(f"{prefix}/scenarios?page=2")
    joined = client.post(f"{prefix}/welcome/{secret}", data={"name": "a", "password": PASSWORD})

    assert away.headers["location"] == "/health/hiv/sign-in?next=/scenarios%3Fpage%3D2"
    assert joined.headers["location"] == "/health/hiv/"
    assert "Path=/health/hiv" in joined.headers["set-cookie"].split("; ")
    assert ok(client.get(f"{prefix}/openapi.json"))["servers"] == [{"url": "/health/hiv"}]
    assert ok(client.get(f"{prefix}/api/v1/networks"), 401)["status"] == 401
    ok(client.get(f"{prefix}/readyz"))


def test_the_sub_path_alone_is_the_first_page_and_a_longer_name_is_not_it(site):
    client, secret = visitor(site), site.as_operator(first_invitation)
    client.post(f"/welcome/{secret}", data={"name": "a", "password": PASSWORD})

    ok(client.get("/health/hiv"), 200)
    ok(client.get("/health/hivguide"), 404)
    assert f"{PUBLIC}/welcome/" in ok(
        client.post("/health/hiv/admin/invitations", data={"role": "manager"})
    )
    client.post("/health/hiv/sign-out")
    assert not client.cookies


def test_the_cookie_of_a_castplan_at_the_root_of_the_same_host_is_not_taken_for_ours(site):
    secret = site.as_operator(first_invitation)
    joined = visitor(site).post(f"/welcome/{secret}", data={"name": "a", "password": PASSWORD})
    ours = joined.headers["set-cookie"].partition(";")[0]

    ok(visitor(site).get("/", headers={"Cookie": f"{ours}; castplan_session=theirs"}), 200)


def test_printed_links_are_under_the_sub_path(tmp_path):
    done = invoke("member", "invite", "--role", "admin", data_dir=tmp_path, public_url=PUBLIC)

    assert done.stdout.startswith(f"{PUBLIC}/welcome/")


@pytest.mark.parametrize("path", ["/admin", "/api/v1", "/networks/hiv"])
def test_a_sub_path_that_could_be_taken_for_a_page_is_refused(new_site, path):
    with pytest.raises(SetupError, match="also an address of castplan's own"):
        new_site(public_url=f"http://localhost{path}")


@pytest.mark.parametrize("rest", ["/a?b=c", "/a#b", "//a", "/a b", "/a;b"])
def test_an_address_that_links_cannot_be_added_to_is_refused(tmp_path, rest):
    done = invoke("migrate", data_dir=tmp_path, public_url=f"http://localhost{rest}")

    assert (done.exit_code, "CASTPLAN_PUBLIC_URL" in done.stderr) == (2, True)
