"""Turn a request into a caller: by Bearer token for the API, and by cookie for pages."""

import asyncio
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated, Concatenate, ParamSpec, TypeVar

from fastapi import Depends, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from limits import RateLimitItemPerMinute

from castplan.services.accounts import signing_in
from castplan.services.context import Actor, Context
from castplan.web.bounds import bound_json_body
from castplan.web.cookies import SESSION
from castplan.web.state import ServerState

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

_BEARER = HTTPBearer(
    auto_error=False, description="From `castplan token create`, or the Admin page."
)
_POLL_SECONDS = 0.2


@dataclass(frozen=True)
class Caller:
    server: ServerState
    actor: Actor

    @contextmanager
    def context(self) -> Iterator[Context]:
        """One transaction. Workers hear of new jobs only after it has committed."""
        with self.server.database.transaction() as session:
            context = Context(session, self.actor, self.server.config, self.server.children)
            yield context
        if context.queued_work:
            self.server.dispatcher.nudge()

    def do(
        self,
        action: Callable[Concatenate[Context, Arguments], Value],
        /,
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Value:
        with self.context() as context:
            return action(context, *args, **kwargs)

    async def wait_until(self, is_over: Callable[[Context], bool], seconds: float) -> None:
        """Holds neither a thread nor a connection in between looks."""
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline and not await run_in_threadpool(self.do, is_over):
            await asyncio.sleep(_POLL_SECONDS)


async def _server(request: Request) -> ServerState:
    return request.app.state.server


TheServer = Annotated[ServerState, Depends(_server)]


def _by_token(
    server: TheServer, bearer: Annotated[HTTPAuthorizationCredentials | None, Depends(_BEARER)]
) -> Caller:
    with server.database.transaction() as session:
        return _within_rate(
            server, signing_in.actor_for_token(session, bearer.credentials if bearer else "")
        )


def _by_cookie(server: TheServer, request: Request) -> Caller:
    with server.database.transaction() as session:
        actor = signing_in.actor_for_cookie(session, SESSION.read(request), server.config)
    request.state.actor = actor
    return _within_rate(server, actor)


def _within_rate(server: ServerState, actor: Actor) -> Caller:
    limit = RateLimitItemPerMinute(server.config.requests_per_minute)
    server.spend(limit, actor.id, refusal="That is too many requests in a minute.")
    return Caller(server, actor)


async def _api_caller(request: Request, caller: Annotated[Caller, Depends(_by_token)]) -> Caller:
    await bound_json_body(request)
    return caller


ApiCaller = Annotated[Caller, Depends(_api_caller)]
PageCaller = Annotated[Caller, Depends(_by_cookie)]
