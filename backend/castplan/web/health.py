"""Routes for whatever watches the service. They need no sign-in and tell nothing of its data."""

from typing import Literal

from fastapi import APIRouter
from pydantic import BaseModel, Field
from sqlalchemy import select

from castplan.web.authentication import TheServer

router = APIRouter(tags=["Health"])


class Health(BaseModel):
    status: Literal["ok"] = "ok"


class Readiness(Health):
    broker_reachable: bool | None = Field(
        description="If false, jobs are accepted and wait. Null in the embedded mode."
    )


@router.get("/healthz", summary="Whether the process is alive")
async def liveness() -> Health:
    return Health()


@router.get("/readyz", summary="Whether requests can be served")
def readiness(server: TheServer) -> Readiness:
    with server.database.transaction() as session:
        session.execute(select(1))
    return Readiness(broker_reachable=server.dispatcher.reaches_broker)
