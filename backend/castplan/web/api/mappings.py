"""Saved mappings."""

from typing import Annotated

from fastapi import APIRouter, Body, Path, Response
from pydantic import BaseModel

from castplan.intake.mapping import Mapping
from castplan.services import mappings
from castplan.services.paging import Page
from castplan.web.api.parameters import Paging
from castplan.web.authentication import ApiCaller

router = APIRouter(prefix="/api/v1/mappings", tags=["Mappings"])

Name = Annotated[str, Path(examples=["clinic-export"])]

_EXAMPLE = {"columns": {"Code": "id"}, "statuses": {"1": "positive", "2": "negative"}}


class NamedMapping(BaseModel):
    name: str
    mapping: Mapping


@router.get("", summary="List the saved mappings")
def list_mappings(caller: ApiCaller, window: Paging) -> Page[NamedMapping]:
    saved = caller.do(mappings.saved)
    return window.of([NamedMapping(name=name, mapping=mapping) for name, mapping in saved.items()])


@router.put(
    "/{name}", status_code=204, response_class=Response, summary="Save a mapping under a name"
)
def save_mapping(
    caller: ApiCaller, name: Name, mapping: Annotated[Mapping, Body(examples=[_EXAMPLE])]
) -> None:
    caller.do(mappings.save, name, mapping)


@router.delete(
    "/{name}", status_code=204, response_class=Response, summary="Delete a saved mapping"
)
def delete_mapping(caller: ApiCaller, name: Name) -> None:
    caller.do(mappings.remove, name)
