"""Ask an OpenID Connect provider who someone is, by the code flow with PKCE.

Nothing is cached. Sign-ins are few, and so a provider's new keys or addresses apply at once.
"""

import logging
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Annotated, Any

import httpx2
from authlib.common.errors import AuthlibBaseError
from authlib.integrations.httpx_client import OAuth2Client
from authlib.oidc.core import CodeIDToken
from joserfc import jwt
from joserfc.errors import JoseError
from joserfc.jwk import KeySet
from joserfc.jws import JWSRegistry
from pydantic import AfterValidator, BaseModel, Field, ValidationError

from castplan.config import Config, private_in_transit
from castplan.errors import CastplanError

log = logging.getLogger(__name__)

# Only signatures by the provider's published keys count, whatever else it offers.
_ALGORITHMS = [f"{family}{bits}" for family in ("RS", "PS", "ES") for bits in (256, 384, 512)]
_CLOCK_LEEWAY_SECONDS = 120
_TIMEOUT_SECONDS = 10
# What the libraries raise when a reply does not have the shape that they expect.
_MALFORMED = (AttributeError, LookupError, TypeError, ValueError)

_Address = Annotated[str, AfterValidator(private_in_transit)]


class ProviderError(CastplanError):
    """The provider is away, or its answer cannot be trusted."""


class Identity(BaseModel):
    """The issuer and subject say who it is. The names may change, and may be anyone's."""

    issuer: str = Field(max_length=500)
    subject: str = Field(pattern=r"^[ -~]{1,255}$")
    names: list[str]


@dataclass(frozen=True)
class Challenge:
    """The secrets that tie a provider's answer to the one attempt that asked for it."""

    state: str = field(default_factory=secrets.token_urlsafe)
    nonce: str = field(default_factory=secrets.token_urlsafe)
    verifier: str = field(default_factory=secrets.token_urlsafe)


class _Metadata(BaseModel):
    issuer: str
    authorization_endpoint: _Address
    token_endpoint: _Address
    jwks_uri: _Address
    token_endpoint_auth_methods_supported: list[str] = ["client_secret_basic"]


class IdentityProvider:
    def __init__(self, config: Config, redirect_uri: str) -> None:
        self._config, self._redirect_uri = config, redirect_uri

    def address_for(self, challenge: Challenge, *, ask_again: bool) -> str:
        """Where to send the browser. `ask_again` sets aside any session at the provider."""
        with self._failures_explained():
            metadata = self._metadata()
            with self._client(metadata) as client:
                address, _ = client.create_authorization_url(
                    metadata.authorization_endpoint,
                    state=challenge.state,
                    nonce=challenge.nonce,
                    code_verifier=challenge.verifier,
                    prompt="login" if ask_again else None,
                )
        return address

    def identify(self, challenge: Challenge, code: str) -> Identity:
        with self._failures_explained():
            metadata = self._metadata()
            with self._client(metadata) as client:
                tokens = client.fetch_token(
                    metadata.token_endpoint,
                    grant_type="authorization_code",
                    code=code,
                    code_verifier=challenge.verifier,
                )
            claims = self._checked_claims(metadata, tokens, challenge)
            names = [claims.get(claim) for claim in ("preferred_username", "email", "name")]
            return Identity(
                issuer=metadata.issuer,
                subject=claims["sub"],
                names=[name for name in names if isinstance(name, str)],
            )

    def _metadata(self) -> _Metadata:
        issuer = str(self._config.oidc_issuer).rstrip("/")
        metadata = _Metadata.model_validate(_fetch(f"{issuer}/.well-known/openid-configuration"))
        if metadata.issuer.rstrip("/") != issuer:
            raise ValueError(f"it calls itself {metadata.issuer}, unlike CASTPLAN_OIDC_ISSUER")
        return metadata

    def _client(self, metadata: _Metadata) -> Any:
        secret = self._config.oidc_client_secret
        if secret is None:
            method = "none"
        elif "client_secret_basic" in metadata.token_endpoint_auth_methods_supported:
            method = "client_secret_basic"
        else:
            method = "client_secret_post"
        return OAuth2Client(
            self._config.oidc_client_id,
            secret.get_secret_value() if secret else None,
            token_endpoint_auth_method=method,
            scope="openid profile email",
            redirect_uri=self._redirect_uri,
            code_challenge_method="S256",
            timeout=_TIMEOUT_SECONDS,
        )

    def _checked_claims(
        self, metadata: _Metadata, tokens: dict[str, Any], challenge: Challenge
    ) -> dict[str, Any]:
        client_id = self._config.oidc_client_id
        token = jwt.decode(
            tokens["id_token"],
            KeySet.import_key_set(_fetch(metadata.jwks_uri)),
            registry=JWSRegistry(algorithms=_ALGORITHMS, strict_check_header=False),
        )
        claims = CodeIDToken(
            token.claims,
            token.header,
            options={
                "iss": {"essential": True, "value": metadata.issuer},
                "aud": {"essential": True, "value": client_id},
            },
            params={
                "nonce": challenge.nonce,
                "client_id": client_id,
                "access_token": tokens.get("access_token"),
            },
        )
        claims.validate(leeway=_CLOCK_LEEWAY_SECONDS)
        return token.claims

    @contextmanager
    def _failures_explained(self) -> Iterator[None]:
        name = self._config.oidc_name
        try:
            yield
        except httpx2.HTTPError as error:
            _log_failure(error)
            raise ProviderError(f"castplan cannot reach {name}. Try again shortly.") from None
        except (AuthlibBaseError, JoseError, *_MALFORMED) as error:
            _log_failure(error)
            raise ProviderError(
                f"The answer from {name} could not be accepted. Try again. If this goes on, "
                "tell whoever runs castplan: its log says why."
            ) from None


def _fetch(address: str) -> Any:
    return httpx2.get(address, timeout=_TIMEOUT_SECONDS).raise_for_status().json()


def _log_failure(error: Exception) -> None:
    """A provider's own description of an error may quote the code, so it is left out."""
    if isinstance(error, ValidationError):
        cause = "; ".join(f"{fault['loc']}: {fault['msg']}" for fault in error.errors())
    else:
        cause = str(error.error if isinstance(error, AuthlibBaseError) else error)
    fields = {"failure": f"{type(error).__name__}: {cause[:300]}"}
    log.warning("Single sign-on failed.", extra={"fields": fields})
