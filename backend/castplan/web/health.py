"""Routes for whatever watches the service. They need no sign-in and tell nothing of its data."""

from typing import Literal

from fastapi import APIRouter, HTTPException
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, Field

from castplan.services.job_queue import live_workers
from castplan.web.authentication import TheServer
from castplan.web.state import ServerState

router = APIRouter(tags=["Health"])


class Health(BaseModel):
    status: Literal["ok"] = "ok"


class Readiness(Health):
    broker_reachable: bool | None = Field(
        description="If false, jobs are accepted and wait. Null in the embedded mode."
    )
    workers: int = Field(description="Heard from lately. With none, jobs are accepted and wait.")
    uploads_waiting: int = Field(description="Received, and waiting for others to be read first.")


@router.get("/healthz", summary="Whether the process is alive")
async def liveness() -> Health:
    return Health()


@router.get("/readyz", summary="Whether requests can be served")
async def readiness(server: TheServer) -> Readiness:
    if reason := await server.why_not_ready():
        raise HTTPException(503, reason, {"Retry-After": "5"})
    return Readiness(
        broker_reachable=server.dispatcher.reaches_broker,
        workers=await run_in_threadpool(_count_workers, server),
        uploads_waiting=server.uploads.waiting,
    )


def _count_workers(server: ServerState) -> int:
    with server.database.transaction() as session:
        return len(live_workers(session, server.config))
