import re
from datetime import timedelta

import pytest
from sqlalchemy import update

from castplan.services.accounts.operator import first_invitation
from castplan.store.columns import now
from castplan.store.tables.accounts import SignIn
from tests.support.browsing import PASSWORD
from tests.support.calling import member, ok, path_of, visitor


def sign_in(client, name, password=PASSWORD, **fields):
    return client.post("/sign-in", data={"name": name, "password": password, **fields})


def is_signed_in(client):
    return client.get("/").status_code == 200


def test_the_first_link_makes_the_admin_once_and_a_restart_prints_no_other(embedded):
    client, stale = visitor(embedded), embedded.first_link
    embedded.stop()
    link = embedded.start().first_link

    ok(client.get(stale), 404)
    assert "12 characters" in ok(
        client.post(link, data={"name": "first", "password": "short"}), 400
    )
    cookie = client.post(link, data={"name": "First", "password": PASSWORD}).headers["set-cookie"]

    assert {"HttpOnly", "SameSite=lax"} <= set(cookie.split("; "))
    assert "first" in ok(client.get("/admin"))
    ok(visitor(embedded).post(link, data={"name": "second", "password": PASSWORD}), 404)
    embedded.stop()
    assert embedded.start().first_link == link
    assert embedded.output.count(link.rpartition("/")[2]) == 1


def test_signing_in_and_out(site):
    member(site, "returning", "manager")
    client = visitor(site)

    ok(sign_in(client, "returning", "not the password"), 400)
    assert (
        sign_in(client, "Returning", next="/scenarios?page=2").headers["location"]
        == "/scenarios?page=2"
    )
    assert sign_in(client, "returning", next="//example.org").headers["location"] == "/"
    kept = dict(client.cookies)
    client.post("/sign-out")

    client.cookies.update(kept)
    assert not is_signed_in(client)


def test_guessing_is_throttled(site):
    member(site, "guessed", "manager")
    client = visitor(site)

    statuses = [sign_in(client, "guessed", f"guess {n}").status_code for n in range(6)]

    assert statuses == [400] * 5 + [429]
    assert "Retry-After" in sign_in(client, "guessed").headers


def test_a_reset_ends_old_sign_ins_and_removal_ends_all(site):
    admin, old = member(site, "resetter", "admin"), member(site, "forgetful", "planner")
    there = re.search(r"forgetful</th>.*?(/admin/members/\w+)", ok(admin.get("/admin")), re.DOTALL)[
        1
    ]
    new = visitor(site)

    new.post(path_of(ok(admin.post(f"{there}/reset"))), data={"password": "quite another password"})

    assert (is_signed_in(old), is_signed_in(new)) == (False, True)
    ok(sign_in(old, "forgetful"), 400)
    admin.post(f"{there}/role", data={"role": "manager"})
    ok(new.get("/upload"), 403)
    admin.post(f"{there}/remove")
    assert not is_signed_in(new)


def test_a_token_is_shown_once_and_can_be_revoked(site):
    admin = member(site, "tokens", "admin")
    page = ok(
        admin.post("/admin/tokens", data={"name": "laboratory", "role": "planner", "days": "1"})
    )
    header = {"Authorization": f"Bearer {re.search(r'castplan_[-A-Za-z0-9_]+', page)[0]}"}

    ok(admin.get("/api/v1/networks"), 401)
    ok(admin.get("/api/v1/networks", headers=header))
    assert "castplan_" not in ok(admin.get("/admin"))
    admin.post(re.search(r"laboratory</th>.*?(/admin/tokens/\w+/revoke)", page, re.DOTALL)[1])
    ok(admin.get("/api/v1/networks", headers=header), 401)


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
        ({"Origin": "http://example.org"}, 403),
        ({"Origin": "null"}, 403),
        ({"Host": "example.org"}, 400),
        ({"Host": "localhost.example.org"}, 400),
        ({"Sec-Fetch-Site": "same-origin"}, 303),
        ({"Host": "localhost:1", "Origin": "http://localhost:1"}, 303),
    ],
)
def test_requests_from_other_sites_and_for_other_hosts_are_refused(site, headers, status):
    reply = visitor(site).post("/sign-out", headers=headers)

    assert reply.status_code == status
    assert reply.headers["content-security-policy"].startswith("default-src 'none'")
    assert "unsafe" not in reply.headers["content-security-policy"]


def test_behind_tls_cookies_are_secure_and_the_idle_are_signed_out(new_site):
    site = new_site(public_url="https://castplan.example", idle_minutes=10)
    client, secret = visitor(site), site.as_operator(first_invitation)

    def stay_idle(minutes):
        with site.database.transaction() as session:
            session.execute(update(SignIn).values(last_seen_at=now() - timedelta(minutes=minutes)))

    reply = client.post(
        f"/welcome/{secret}",
        data={"name": "a", "password": PASSWORD},
        headers={"Host": "castplan.example"},
    )
    client.headers["Cookie"] = reply.headers["set-cookie"].partition(";")[0]

    assert "Secure" in reply.headers["set-cookie"]
    assert "strict-transport-security" in reply.headers
    stay_idle(9)
    assert is_signed_in(client)
    stay_idle(11)
    assert not is_signed_in(client)
    stay_idle(-60)  # as it seems once the clock has been set back
    assert not is_signed_in(client)
