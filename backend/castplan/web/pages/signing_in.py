"""Signing in and out, and one-time links."""

import re
from typing import Annotated

from fastapi import APIRouter, Form, Request, Response
from limits import RateLimitItemPerMinute

from castplan.errors import InputError
from castplan.services.accounts import signing_in
from castplan.services.accounts.credentials import SHORTEST_PASSWORD, digest_of
from castplan.web.authentication import TheServer
from castplan.web.cookies import SESSION
from castplan.web.pages.rendering import go_to, render
from castplan.web.state import ServerState

router = APIRouter(include_in_schema=False)

Text = Annotated[str, Form()]

_LOCAL_ADDRESS = re.compile(r"/(?![/\\])[\w/?&=%.-]*", re.ASCII)
# The tightest limit is on a name from one address, so a stranger cannot easily lock someone out.
_BY_NAME_AND_ADDRESS = RateLimitItemPerMinute(5, 5)
_BY_NAME = RateLimitItemPerMinute(25, 5)
_BY_ADDRESS = RateLimitItemPerMinute(100, 5)


@router.get("/sign-in")
def sign_in_page(request: Request, next: str = "/") -> Response:
    return render(request, "account/sign_in.html", next=next, name="", problem=None)


@router.post("/sign-in")
def sign_in(
    request: Request, server: TheServer, name: Text = "", password: Text = "", next: Text = "/"
) -> Response:
    who, address = digest_of(name.strip().lower()), request.client.host if request.client else ""
    limits = {_BY_NAME_AND_ADDRESS: (who, address), _BY_NAME: (who,), _BY_ADDRESS: (address,)}
    for limit, key in limits.items():
        server.spend(limit, *key, refusal="There have been too many attempts to sign in.")
    with server.database.transaction() as session:
        secret = signing_in.sign_in(session, name, password)
    if secret is None:
        problem = "That user name and password do not match."
        return render(
            request, "account/sign_in.html", status=400, next=next, name=name, problem=problem
        )
    server.limiter.clear(_BY_NAME_AND_ADDRESS, who, address)
    return _signed_in(request, secret, next if _LOCAL_ADDRESS.fullmatch(next) else "/")


@router.post("/sign-out")
def sign_out(request: Request, server: TheServer) -> Response:
    with server.database.transaction() as session:
        signing_in.sign_out(session, SESSION.read(request))
    response = go_to("/sign-in")
    SESSION.delete(response)
    return response


@router.get("/welcome/{secret}")
def welcome_page(request: Request, server: TheServer, secret: str) -> Response:
    return _welcome(request, server, secret, "", None)


@router.post("/welcome/{secret}")
def use_link(
    request: Request, server: TheServer, secret: str, name: Text = "", password: Text = ""
) -> Response:
    try:
        with server.database.transaction() as session:
            cookie = signing_in.use_link(session, secret, name=name, password=password)
    except InputError as error:
        return _welcome(request, server, secret, name, str(error))
    return _signed_in(request, cookie, "/")


def _welcome(
    request: Request, server: ServerState, secret: str, name: str, problem: str | None
) -> Response:
    with server.database.transaction() as session:
        link = signing_in.open_link(session, secret)

        return render(
            request,
            "account/welcome.html",
            status=400 if problem else 200,
            link=link,
            name=name,
            problem=problem,
            shortest=SHORTEST_PASSWORD,
        )


def _signed_in(request: Request, secret: str, destination: str) -> Response:
    response = go_to(destination)
    SESSION.set(request, response, secret)
    return response
