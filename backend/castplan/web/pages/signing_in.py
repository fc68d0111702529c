"""Signing in and out, and one-time links."""

import re
from typing import Annotated, Any

from fastapi import APIRouter, Form, Request, Response
from limits import RateLimitItemPerMinute

from castplan.errors import ForbiddenError, InputError
from castplan.services.accounts import signing_in
from castplan.services.accounts.credentials import SHORTEST_PASSWORD, digest_of
from castplan.web.authentication import TheServer
from castplan.web.cookies import SESSION
from castplan.web.pages.rendering import go_to, render
from castplan.web.state import ServerState

router = APIRouter(include_in_schema=False)

Text = Annotated[str, Form()]

_LOCAL_ADDRESS = re.compile(r"/(?![/\\])[\w/?&=%.-]{0,2000}", re.ASCII)
# The tightest limit is on a name from one address, so a stranger cannot easily lock someone out.
_BY_NAME_AND_ADDRESS = RateLimitItemPerMinute(5, 5)
_BY_NAME = RateLimitItemPerMinute(25, 5)
_BY_ADDRESS = RateLimitItemPerMinute(100, 5)


@router.get("/sign-in")
def sign_in_page(request: Request, server: TheServer, next: str = "/") -> Response:
    return sign_in_form(request, server, next=next)


@router.post("/sign-in")
def sign_in(
    request: Request, server: TheServer, name: Text = "", password: Text = "", next: Text = "/"
) -> Response:
    _require_passwords(server)
    who, address = digest_of(name.strip().lower()), request.client.host if request.client else ""
    limits = {_BY_NAME_AND_ADDRESS: (who, address), _BY_NAME: (who,), _BY_ADDRESS: (address,)}
    for limit, key in limits.items():
        server.spend(limit, *key, refusal="There have been too many attempts to sign in.")
    with server.database.transaction() as session:
        secret = signing_in.sign_in(session, name, password)
    if secret is None:
        problem = "That user name and password do not match."
        return sign_in_form(request, server, next=next, name=name, problem=problem)
    server.limiter.clear(_BY_NAME_AND_ADDRESS, who, address)
    return signed_in(request, secret, safe_destination(next))


@router.post("/sign-out")
def sign_out(request: Request, server: TheServer) -> Response:
    with server.database.transaction() as session:
        signing_in.sign_out(session, SESSION.read(request))
    response = go_to("/sign-in")
    SESSION.delete(response)
    return response


@router.get("/welcome/{secret}")
def welcome_page(request: Request, server: TheServer, secret: str) -> Response:
    return welcome_form(request, server, secret)


@router.post("/welcome/{secret}")
def use_link(
    request: Request, server: TheServer, secret: str, name: Text = "", password: Text = ""
) -> Response:
    _require_passwords(server)
    try:
        with server.database.transaction() as session:
            cookie = signing_in.use_link(session, secret, name=name, password=password)
    except InputError as error:
        return welcome_form(request, server, secret, name=name, problem=str(error))
    return signed_in(request, cookie, "/")


def sign_in_form(
    request: Request, server: ServerState, *, next: str = "/", name: str = "", problem: str = ""
) -> Response:
    return _form(request, server, "account/sign_in.html", problem, next=next, name=name)


def welcome_form(
    request: Request, server: ServerState, secret: str, *, name: str = "", problem: str = ""
) -> Response:
    with server.database.transaction() as session:
        link = signing_in.open_link(session, secret)
    shown = {"link": link, "secret": secret, "name": name, "shortest": SHORTEST_PASSWORD}
    return _form(request, server, "account/welcome.html", problem, **shown)


def safe_destination(wanted: str) -> str:
    return wanted if _LOCAL_ADDRESS.fullmatch(wanted) else "/"


def signed_in(request: Request, secret: str, destination: str) -> Response:
    response = go_to(destination)
    SESSION.set(request, response, secret)
    return response


def _form(
    request: Request, server: ServerState, template: str, problem: str, **shown: Any
) -> Response:
    return render(
        request,
        template,
        status=400 if problem else 200,
        problem=problem,
        provider=server.config.provider_name,
        passwords=server.config.passwords,
        **shown,
    )


def _require_passwords(server: ServerState) -> None:
    if not server.config.passwords:
        raise ForbiddenError(f"Passwords are turned off. Sign in with {server.config.oidc_name}.")
