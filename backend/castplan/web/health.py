"""Routes for whatever watches the service. They need no sign-in and tell nothing of its data."""

from typing import Literal

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, Field

from castplan.services.job_queue import live_workers
from castplan.web.authentication import TheServer

router = APIRouter(tags=["Health"])


class Health(BaseModel):
    status: Literal["ok"] = "ok"


class Readiness(Health):
    broker_reachable: bool | None = Field(
        description="If false, jobs are accepted and wait. Null in the embedded mode."
    )
    workers: int = Field(description="Heard from lately. With none, jobs are accepted and wait.")


@router.get("/healthz", summary="Whether the process is alive")
async def liveness() -> Health:
    return Health()


@router.get("/readyz", summary="Whether requests can be served")
def readiness(server: TheServer) -> Readiness:
    if reason := server.why_not_ready():
        raise HTTPException(503, reason, {"Retry-After": "5"})
    with server.database.transaction() as session:
        workers = len(live_workers(session, server.config))
    return Readiness(broker_reachable=server.dispatcher.reaches_broker, workers=workers)
