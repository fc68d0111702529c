"""An OpenID Connect provider on loopback: oidc-provider-mock, stricter and able to misbehave."""

import base64
import hashlib
import json
import logging
import re
import warnings
from contextlib import contextmanager
from threading import Thread
from urllib.parse import parse_qs, urlsplit

import flask
import httpx2
import pytest
from joserfc import jwt
from joserfc.jwk import RSAKey
from werkzeug.serving import make_server

# The mock uses parts of Authlib that are deprecated.
MOCKS_WARNINGS = pytest.mark.filterwarnings("ignore:get_jwt_config:DeprecationWarning")
with warnings.catch_warnings(record=True):
    import oidc_provider_mock


def unpadded(content):
    return base64.urlsafe_b64encode(content).rstrip(b"=").decode()


class Provider:
    """Set `claims` or `metadata` to change what it says, and `sign` to change how it signs."""

    def __init__(self):
        self.claims, self.metadata, self.sign = {}, {}, None
        self.asked, self._challenges = [], {}
        app = oidc_provider_mock.app(require_client_registration=True, require_nonce=True)
        app.wsgi_app, app.debug = app.wsgi_app.app, False  # Without its debugger's console.
        app.before_request(self._check_pkce)
        app.after_request(self._amend)
        self.server = make_server("127.0.0.1", 0, app, threaded=True)
        # To a browser, this is another site than castplan's 127.0.0.1.
        self.url = f"http://localhost:{self.server.server_port}"

    def settings(self, public_url, method="client_secret_basic"):
        """Registers a castplan, and returns its settings."""
        wanted = {
            "redirect_uris": [f"{public_url}/sso/callback"],
            "token_endpoint_auth_method": method,
        }
        client = httpx2.post(f"{self.url}/oauth2/clients", json=wanted).json()
        secret = {} if method == "none" else {"oidc_client_secret": client["client_secret"]}
        return secret | {
            "public_url": public_url,
            "oidc_issuer": self.url,
            "oidc_client_id": client["client_id"],
            "oidc_name": "the Ministry",
        }

    def _check_pkce(self):
        """The mock itself ignores PKCE."""
        if flask.request.path == "/oauth2/token":
            form = flask.request.form
            digest = hashlib.sha256(form.get("code_verifier", "").encode()).digest()
            if self._challenges.get(form["code"]) != ("S256", unpadded(digest)):
                return {"error": "invalid_grant"}, 400
        return None

    def _amend(self, response):
        request = flask.request
        if request.path == "/oauth2/authorize" and response.location:
            self.asked.append(request.args)
            for code in parse_qs(urlsplit(response.location).query).get("code", ()):
                challenge = request.args["code_challenge_method"], request.args["code_challenge"]
                self._challenges[code] = challenge
        elif response.mimetype == "text/html":
            # Its pages link to a style sheet on the internet, which no test may fetch.
            response.set_data(re.sub(r"<link\b[^>]*>", "", response.get_data(as_text=True)))
        elif request.path.startswith("/.well-known"):
            response.set_data(json.dumps(response.json | self.metadata))
        elif request.path == "/oauth2/token" and response.status_code == 200:
            tokens = response.json
            response.set_data(json.dumps(tokens | {"id_token": self._reissued(tokens["id_token"])}))
        return response

    def _reissued(self, token):
        if not (self.claims or self.sign):
            return token
        claims = json.loads(base64.urlsafe_b64decode(token.split(".")[1] + "==")) | self.claims
        key = RSAKey.import_key(flask.g.oidc_provider_mock_storage.jwk.as_dict(is_private=True))
        header = {"alg": "RS256", "kid": key.kid}
        return self.sign(header, claims) if self.sign else jwt.encode(header, claims, key)


@contextmanager
def running_provider():
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    provider = Provider()
    thread = Thread(target=provider.server.serve_forever, args=(0.02,))
    thread.start()
    try:
        yield provider
    finally:
        provider.server.shutdown()
        thread.join()
