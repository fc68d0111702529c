"""The parts of the OpenAPI document that FastAPI cannot work out from the routes."""

from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi

from castplan.web import error_responses
from castplan.web.downloads import MEDIA_TYPES

DESCRIPTION = """
Send a network, queue a scenario on it, and read whom to prioritise.

Everything under `/api/v1` takes a Bearer token. A manager's token gets aggregates only: lists of
people are empty, and small counts are null. Errors are `application/problem+json`.
"""

_FILE = {"type": "string", "format": "binary"}
_MAPPING = "The JSON of a Mapping, or the name of a saved one"
_ROWS = {"type": "array", "items": {"type": "object"}}
_EXAMPLE_NETWORK = {
    "name": "Invented example",
    "people": [
        {"id": "a", "status": "positive", "viral_load": "54000"},
        {"id": "b", "status": "negative"},
    ],
    "contacts": [{"source": "a", "target": "b", "probability": 0.3}],
}

NETWORK_BODY: dict[str, Any] = {
    "parameters": [
        {"name": "name", "in": "query", "schema": {"type": "string"}},
        {"name": "mapping", "in": "query", "schema": {"type": "string"}, "description": _MAPPING},
    ],
    "requestBody": {
        "required": True,
        "content": {
            "multipart/form-data": {
                "schema": {
                    "type": "object",
                    "required": ["files"],
                    "properties": {
                        "files": {"type": "array", "items": _FILE},
                        "name": {"type": "string"},
                        "mapping": {"type": "string", "description": _MAPPING},
                    },
                }
            },
            "application/json": {
                "schema": {
                    "type": "object",
                    "properties": {
                        "name": {"type": "string"},
                        "people": _ROWS,
                        "contacts": _ROWS,
                        "mapping": {"$ref": "#/components/schemas/Mapping"},
                    },
                },
                "example": _EXAMPLE_NETWORK,
            },
            "application/fhir+json": {
                "schema": {
                    "type": "object",
                    "required": ["resourceType"],
                    "description": "An R4 Bundle",
                }
            },
        },
    },
}


def file_reply(*extensions: str) -> dict[int | str, dict[str, Any]]:
    return {
        200: {"content": {MEDIA_TYPES[extension]: {"schema": _FILE} for extension in extensions}}
    }


def openapi_document(app: FastAPI, sub_path: str) -> dict[str, Any]:
    document = get_openapi(
        title=app.title, version=app.version, description=app.description, routes=app.routes
    )
    if sub_path:
        document["servers"] = [{"url": sub_path}]
    schemas = document["components"]["schemas"]
    for replaced in ("HTTPValidationError", "ValidationError"):
        schemas.pop(replaced, None)
    schemas["Problem"] = error_responses.Problem.model_json_schema()
    problem = {error_responses.MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    later = {"content": problem, "headers": {"Retry-After": {"schema": {"type": "integer"}}}}
    for operations in document["paths"].values():
        for operation in operations.values():
            operation["responses"].pop("422", None)
            operation["responses"] |= {
                "429": {"description": "Too many requests, or too many jobs waiting", **later},
                "4XX": {"description": "Refused; `detail` says why", "content": problem},
                "503": {"description": "The database cannot be used just now", **later},
            }
    return document
