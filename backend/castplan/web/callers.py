"""Turn a request into a caller: by Bearer token for the API, and by cookie for pages."""

import asyncio
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta
from typing import Annotated, Concatenate, ParamSpec, TypeVar

from fastapi import Depends, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from limits import RateLimitItemPerMinute

from castplan.services.accounts import signing_in
from castplan.services.context import Actor, Context
from castplan.web.service import Service

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

COOKIE = "castplan_session"

_BEARER = HTTPBearer(
    auto_error=False, description="From `castplan token create`, or the Admin page."
)
_POLL_SECONDS = 0.2


@dataclass(frozen=True)
class Caller:
    service: Service
    actor: Actor

    @contextmanager
    def context(self) -> Iterator[Context]:
        """One transaction. Workers hear of new jobs only after it has committed."""
        with self.service.database.transaction() as session:
            context = Context(session, self.actor, self.service.config, self.service.children)
            yield context
        if context.queued_work:
            self.service.dispatcher.nudge()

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


async def _service(request: Request) -> Service:
    return request.app.state.service


TheService = Annotated[Service, Depends(_service)]


def _by_token(
    service: TheService, bearer: Annotated[HTTPAuthorizationCredentials | None, Depends(_BEARER)]
) -> Caller:
    with service.database.transaction() as session:
        return _within_rate(
            service, signing_in.actor_for_token(session, bearer.credentials if bearer else "")
        )


def _by_cookie(service: TheService, request: Request) -> Caller:
    idle = timedelta(minutes=service.config.idle_minutes)
    with service.database.transaction() as session:
        actor = signing_in.actor_for_cookie(session, request.cookies.get(COOKIE, ""), idle=idle)
    request.state.actor = actor
    return _within_rate(service, actor)


def _within_rate(service: Service, actor: Actor) -> Caller:
    limit = RateLimitItemPerMinute(service.config.requests_per_minute)
    service.spend(limit, actor.id, refusal="That is too many requests in a minute.")
    return Caller(service, actor)


ApiCaller = Annotated[Caller, Depends(_by_token)]
PageCaller = Annotated[Caller, Depends(_by_cookie)]
