"""Signing in at an OpenID Connect provider. With none set, these addresses do not exist."""

import hmac

from cryptography.fernet import InvalidToken
from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import RedirectResponse
from limits import RateLimitItemPerMinute
from pydantic import BaseModel, Field, ValidationError

from castplan.errors import ConflictError, ForbiddenError, InputError
from castplan.services.accounts import signing_in, single_sign_on
from castplan.services.accounts.identity_provider import Challenge, IdentityProvider, ProviderError
from castplan.store.keys import cipher_for
from castplan.web.authentication import TheServer
from castplan.web.cookies import Cookie
from castplan.web.pages.signing_in import safe_destination, sign_in_form, signed_in, welcome_form
from castplan.web.state import ServerState

router = APIRouter(prefix="/sso", include_in_schema=False)

_ATTEMPT = Cookie("castplan_sso")
_ATTEMPT_SECONDS = 900
# Each step makes castplan call the provider. A whole department may share one address.
_BY_ADDRESS = RateLimitItemPerMinute(400, 5)


class _Attempt(BaseModel):
    """Kept encrypted in the browser that began it, so that any web process can finish it."""

    challenge: Challenge = Field(default_factory=Challenge)
    destination: str = "/"
    link: str = ""


@router.get("/start")
def start(request: Request, server: TheServer, next: str = "/", link: str = "") -> Response:
    provider = _provider(request, server)
    attempt = _Attempt(destination=safe_destination(next), link=link)
    if link:
        with server.database.transaction() as session:
            signing_in.open_link(session, link)
    try:
        # A link must never be bound to whoever happens to be signed in at the provider.
        ask_again = bool(link) or server.config.oidc_always_ask
        response = RedirectResponse(
            provider.address_for(attempt.challenge, ask_again=ask_again), 303
        )
    except ProviderError as error:
        return _back(request, server, attempt, error)
    sealed = cipher_for(server.database.keys).encrypt(attempt.model_dump_json().encode())
    _ATTEMPT.set(request, response, sealed.decode())
    return response


@router.get("/callback")
def callback(request: Request, server: TheServer, state: str = "", code: str = "") -> Response:
    provider, attempt = _provider(request, server), _attempt_for(request, server, state)
    if attempt is None:
        problem = "That sign-in was not begun in this browser, or it took too long. Try again."
        return sign_in_form(request, server, problem=problem)
    try:
        if not code:
            raise ProviderError(f"You were not signed in by {server.config.oidc_name}.")
        identity = provider.identify(attempt.challenge, code)
        with server.database.transaction() as session:
            if attempt.link:
                secret = single_sign_on.use_link(session, attempt.link, identity)
            else:
                secret = single_sign_on.sign_in(session, identity)
        response = signed_in(request, secret, attempt.destination)
    except (ConflictError, ForbiddenError, InputError, ProviderError) as error:
        response = _back(request, server, attempt, error)
    _ATTEMPT.delete(response)
    return response


def _provider(request: Request, server: ServerState) -> IdentityProvider:
    if not server.config.oidc_issuer:
        raise HTTPException(404)
    address = request.client.host if request.client else ""
    server.spend(
        _BY_ADDRESS, "sso", address, refusal="There have been too many attempts to sign in."
    )
    redirect_uri = f"{str(server.config.public_url).rstrip('/')}/sso/callback"
    return IdentityProvider(server.config, redirect_uri)


def _attempt_for(request: Request, server: ServerState, state: str) -> _Attempt | None:
    sealed = _ATTEMPT.read(request).encode()
    try:
        opened = cipher_for(server.database.keys).decrypt(sealed, ttl=_ATTEMPT_SECONDS)
        attempt = _Attempt.model_validate_json(opened)
    except (InvalidToken, ValidationError):
        return None
    return (
        attempt if hmac.compare_digest(attempt.challenge.state.encode(), state.encode()) else None
    )


def _back(request: Request, server: ServerState, attempt: _Attempt, error: Exception) -> Response:
    """The page that the attempt began on, saying what went wrong."""
    if attempt.link:
        return welcome_form(request, server, attempt.link, problem=str(error))
    return sign_in_form(request, server, next=attempt.destination, problem=str(error))
