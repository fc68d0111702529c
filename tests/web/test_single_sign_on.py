import json
import re
import time

import httpx2
import pytest
from joserfc import jwt
from joserfc.jwk import OctKey, RSAKey
from sqlalchemy import select

from castplan.services.accounts import administration
from castplan.services.accounts.operator import reset_password_of
from castplan.store.keys import new_key
from castplan.store.tables.accounts import AccessRole, AuditEvent, User
from tests.support.browsing import PASSWORD
from tests.support.calling import member, ok, visitor
from tests.support.provider import MOCKS_WARNINGS, running_provider, unpadded
from tests.support.running import invoke

pytestmark = [pytest.mark.slow, MOCKS_WARNINGS]

PUBLIC = "http://localhost"


@pytest.fixture(scope="module")
def shared_provider():
    with running_provider() as running:
        yield running


@pytest.fixture
def provider(shared_provider):
    shared_provider.claims, shared_provider.metadata, shared_provider.sign = {}, {}, None
    return shared_provider


@pytest.fixture
def site(new_site, provider):
    return new_site(**provider.settings(PUBLIC))


def invitation(site, role="planner"):
    return site.as_operator(administration.invite, role=AccessRole(role))


def way_back(client, subject, **start):
    """The address to which the provider sends someone who has signed in there."""
    there = client.get("/sso/start", params=start).headers["location"]
    return httpx2.post(there, data={"sub": subject}).headers["location"]


def sign_on(site, subject, **start):
    client = visitor(site)
    return client, client.get(way_back(client, subject, **start))


def who(client):
    found = re.search(r'"quiet">(\S+) · (\w+)</span>', client.get("/").text)
    return found and found.groups()


def column(site, which):
    with site.database.transaction() as session:
        return list(session.scalars(select(which)))


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_an_invited_person_joins_and_is_known_afterwards(database, request, new_site, provider):
    settings = provider.settings(PUBLIC)
    if database == "postgresql":
        url = request.getfixturevalue("postgresql").new_database()
        settings |= {"database_url": url, "encryption_keys": new_key()}
    site = new_site(**settings)
    link = invitation(site, "manager")

    joined, _ = sign_on(site, "Nurse@clinic.example", link=link)
    provider.claims = {"email": "renamed@clinic.example"}
    again, reply = sign_on(site, "Nurse@clinic.example", next="/scenarios?page=2")

    assert who(joined) == who(again) == ("nurse@clinic.example", "manager")
    assert reply.headers["location"] == "/scenarios?page=2"
    assert list(again.cookies) == ["castplan_session"]
    assert column(site, AuditEvent.action).count("signed in by single sign-on") == 2
    ok(visitor(site).get("/sso/start", params={"link": link}), 404)


def test_nobody_gets_in_without_an_invitation_even_with_a_members_name(site, provider):
    sign_on(site, "first", link=invitation(site))
    provider.claims = {"email": "first", "preferred_username": "first"}

    stranger, reply = sign_on(site, "second")
    invited, _ = sign_on(site, "third", link=invitation(site, "manager"))

    assert ("not a member" in ok(reply, 400), who(stranger)) == (True, None)
    assert who(invited) == ("first-2", "manager")


def test_the_same_subject_at_another_issuer_is_someone_else(site, new_site):
    sign_on(site, "someone", link=invitation(site))

    with running_provider() as other:
        moved = new_site(site.config.data_dir, **other.settings(PUBLIC))
        assert "not a member" in sign_on(moved, "someone")[1].text


@pytest.mark.parametrize(
    ("claims", "name"),
    [
        ({"preferred_username": "Two  Words/<b>"}, "two-words-b-"),
        ({"preferred_username": "!", "email": None, "name": "Élan"}, "élan"),
        ({"email": ["odd"]}, "member"),
        ({"email": "x" * 300}, "x" * 90),
    ],
    ids=["spaces", "fallback", "none", "long"],
)
def test_any_name_from_the_provider_makes_a_user_name(site, provider, claims, name):
    provider.claims = claims

    sign_on(site, "someone", link=invitation(site))

    assert column(site, User.name) == [name]


def unsigned(_header, claims):
    return ".".join(unpadded(json.dumps(part).encode()) for part in ({"alg": "none"}, claims)) + "."


def with_another_key(header, claims):
    return jwt.encode(header, claims, RSAKey.generate_key(2048))


def with_a_shared_secret(header, claims):
    return jwt.encode(header | {"alg": "HS256"}, claims, OctKey.generate_key())


@pytest.mark.parametrize(
    ("fault", "logged"),
    [
        ({"claims": {"aud": "another-client"}}, "aud"),
        ({"claims": {"iss": "https://another.example"}}, "iss"),
        ({"claims": {"exp": 1_000}}, "xpired"),
        ({"claims": {"nonce": "another"}}, "nonce"),
        ({"claims": {"azp": "another-client"}}, "azp"),
        ({"claims": {"sub": ""}}, "sub"),
        ({"sign": unsigned}, "lgorithm"),
        ({"sign": with_a_shared_secret}, "lgorithm"),
        ({"sign": with_another_key}, "ignature"),
        ({"sign": lambda *_: "not a token"}, "Decode"),
        ({"sign": lambda *_: None}, "Error"),
    ],
)
def test_a_token_that_cannot_be_trusted_is_refused_and_the_link_is_not_spent(
    site, provider, caplog, fault, logged
):
    link = invitation(site)
    vars(provider).update(fault)

    client, reply = sign_on(site, "someone", link=link)

    assert ("could not be accepted" in ok(reply, 400), who(client)) == (True, None)
    (failure,) = [record.fields["failure"] for record in caplog.records if "sign-on" in record.msg]
    assert logged in failure
    provider.claims, provider.sign = {"unrelated": "claim"}, None
    assert who(sign_on(site, "someone", link=link)[0]) == ("someone", "planner")


def test_naming_castplan_as_the_authorised_party_does_not_excuse_a_wrong_audience(site, provider):
    provider.claims = {"aud": "another-client", "azp": site.config.oidc_client_id}

    assert who(sign_on(site, "someone", link=invitation(site))[0]) is None


def test_an_answer_works_only_once_and_only_for_the_attempt_that_asked(site, monkeypatch):
    sign_on(site, "someone", link=invitation(site))
    ours, theirs = visitor(site), visitor(site)
    our_answer, their_answer = way_back(ours, "someone"), way_back(theirs, "someone")
    their_code = re.search(r"code=\w+", their_answer)[0]
    copied = visitor(site)
    copied.cookies.update(theirs.cookies)

    assert "not begun in this browser" in ok(visitor(site).get(our_answer), 400)
    assert "not begun in this browser" in ok(ours.get(their_answer), 400)
    assert "not be accepted" in ok(ours.get(re.sub(r"code=\w+", their_code, our_answer)), 400)
    ok(theirs.get(their_answer), 303)
    assert "not be accepted" in ok(copied.get(their_answer), 400)

    late_answer, later = way_back(ours, "someone"), time.time() + 1_000
    monkeypatch.setattr(time, "time", lambda: later)
    assert "took too long" in ok(ours.get(late_answer), 400)


def test_someone_who_declines_at_the_provider_is_told_so(site):
    client = visitor(site)
    state = re.search(r"state=[\w-]+", client.get("/sso/start").headers["location"])[0]

    reply = client.get(f"/sso/callback?error=access_denied&{state}")

    assert "not signed in by the Ministry" in ok(reply, 400)


def test_the_way_on_stays_within_castplan(site):
    _, reply = sign_on(site, "someone", link=invitation(site), next="//example.org")

    assert reply.headers["location"] == "/"


def test_a_reset_link_moves_a_member_from_a_password_and_back(site):
    old, password = member(site, "early", "admin"), {"name": "early", "password": PASSWORD}

    moved, _ = sign_on(site, "someone", link=site.as_operator(reset_password_of, name="early"))

    assert (who(old), who(moved)) == (None, ("early", "admin"))
    ok(old.post("/sign-in", data=password), 400)
    ok(
        old.post(f"/welcome/{site.as_operator(reset_password_of, name='early')}", data=password),
        303,
    )
    assert who(moved) is who(sign_on(site, "someone")[0]) is None


def test_one_account_is_never_two_members_and_a_removed_member_stays_out(site):
    admin, link = member(site, "admin", "admin"), invitation(site, "admin")
    sign_on(site, "someone", link=invitation(site))

    for secret in (link, site.as_operator(reset_password_of, name="admin")):
        assert "already belongs" in ok(sign_on(site, "someone", link=secret)[1], 400)
    ok(admin.post(re.search(r"/admin/members/\w+/remove", ok(admin.get("/admin")))[0]), 303)

    assert who(sign_on(site, "someone")[0]) is None
    ok(visitor(site).get(f"/welcome/{link}"))


def test_with_passwords_off_none_works_and_none_can_be_set(site, new_site, provider):
    before, token = member(site, "early", "admin"), site.client()
    strict = new_site(site.config.data_dir, **provider.settings(PUBLIC), passwords=False)
    client, link = visitor(strict), invitation(strict)
    client.cookies.update(before.cookies)

    assert who(client) is None
    for address in ("/sign-in", f"/welcome/{link}"):
        assert 'type="password"' not in ok(client.get(address))
        ok(client.post(address, data={"name": "early", "password": PASSWORD}), 403)
    assert who(sign_on(strict, "someone", link=link)[0])
    ok(strict.http(token.headers).get("/api/v1/networks"))


def test_the_provider_is_told_to_ask_again_unless_that_is_turned_off(site, new_site, provider):
    lax = new_site(**provider.settings(PUBLIC), oidc_always_ask=False)

    for each in (site, lax):
        sign_on(each, "someone", link=invitation(each))
        sign_on(each, "someone")

    assert [asked.get("prompt") for asked in provider.asked[-4:]] == ["login"] * 3 + [None]


@pytest.mark.parametrize("method", ["client_secret_post", "none"])
def test_other_kinds_of_client_can_sign_in(new_site, provider, method, monkeypatch):
    accepted = "oidc_provider_mock._app.AuthorizationCodeGrant.TOKEN_ENDPOINT_AUTH_METHODS"
    monkeypatch.setattr(accepted, [method])
    provider.metadata = {"token_endpoint_auth_methods_supported": [method]}
    site = new_site(**provider.settings(PUBLIC, method))

    assert who(sign_on(site, "someone", link=invitation(site))[0])


@pytest.mark.parametrize(
    "metadata",
    [{"issuer": "https://another.example"}, {"authorization_endpoint": "http://plain.example"}],
)
def test_a_provider_that_describes_itself_wrongly_is_not_used(site, provider, metadata):
    provider.metadata = metadata

    assert "could not be accepted" in ok(visitor(site).get("/sso/start"), 400)


def test_passwords_still_work_while_the_provider_is_away(new_site):
    with running_provider() as stopped:
        site = new_site(**stopped.settings(PUBLIC))

    assert "cannot reach the Ministry" in ok(visitor(site).get("/sso/start"), 400)
    assert who(member(site, "early", "admin"))


def test_with_no_provider_there_is_no_sign_of_one(new_site):
    site = new_site()
    client = member(site, "admin", "admin")

    for address in ("/sign-in", f"/welcome/{invitation(site)}", "/admin"):
        assert not re.search("/sso/|sign-on|Signs in with", ok(client.get(address)))
    ok(client.get("/sso/start"), 404)
    ok(client.get("/sso/callback"), 404)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"passwords": "off"}, "Turning passwords off needs CASTPLAN_OIDC_ISSUER"),
        ({"oidc_client_id": "a", "public_url": PUBLIC}, "needs CASTPLAN_OIDC_ISSUER"),
        ({"oidc_client_id": "a", "oidc_issuer": "https://id.example"}, "CASTPLAN_PUBLIC_URL"),
        ({"oidc_issuer": "http://id.example"}, "CASTPLAN_OIDC_ISSUER: must begin with https"),
    ],
)
def test_half_a_setup_stops_the_start(tmp_path, settings, message):
    done = invoke("migrate", data_dir=tmp_path, **settings)

    assert (done.exit_code, message in done.stderr) == (2, True)
