"""Let only a few requests have their files read at once, so that pages always have a child."""

import asyncio
from contextlib import ExitStack

from fastapi import Request

from castplan.web.middleware import UNTIL_ANSWERED, check_connected

_POLL_SECONDS = 0.02


class UploadQueue:
    """First come, first served. A request that waits here holds no thread and no connection."""

    def __init__(self, at_once: int) -> None:
        self._at_once, self._tickets = at_once, list[object]()

    @property
    def waiting(self) -> int:
        return max(0, len(self._tickets) - self._at_once)

    async def take_turn(self, request: Request) -> None:
        """Return when it is the turn of a request whose body has been read. Its reply ends it."""
        until_answered: ExitStack = request.scope[UNTIL_ANSWERED]
        self._tickets.append(ticket := object())
        until_answered.callback(self._tickets.remove, ticket)
        while ticket not in self._tickets[: self._at_once]:
            await asyncio.sleep(_POLL_SECONDS)
            await check_connected(request)
