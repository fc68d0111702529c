"""Receive files. They stay in memory, and are read only after the caller is known."""

import hashlib
from dataclasses import dataclass
from functools import partial

from fastapi import Request
from starlette.datastructures import FormData, UploadFile
from starlette.exceptions import HTTPException
from starlette.formparsers import MultiPartException, MultiPartParser

from castplan.errors import InputError
from castplan.intake import limits
from castplan.intake.formats import Upload
from castplan.intake.mapping import Mapping
from castplan.services import mappings, network_tasks
from castplan.services.accounts.credentials import digest_of
from castplan.services.context import Actor, Context
from castplan.services.networks import Submission
from castplan.store.tables.accounts import AccessRole
from castplan.text.wording import quoted
from castplan.web.bounds import refuse_json_early
from castplan.web.request_limits import BODY_LIMIT
from castplan.web.state import ServerState

_ROOM_FOR_FIELDS = limits.MEGABYTE - 1
_LONGEST_FIELD = 4 * limits.MEGABYTE


class _InMemoryParser(MultiPartParser):
    # Past this size, Starlette would write a file to disk: names, phone numbers and all.
    spool_max_size = 2 * limits.UPLOAD_BYTES


@dataclass(frozen=True)
class Received:
    uploads: list[Upload]
    fields: dict[str, str]
    is_json: bool = False

    def submission(
        self, context: Context, *, updates: str | None = None, replaces_all: bool = False
    ) -> Submission:
        fields = self.fields
        if self.is_json:
            fields = (
                context.children.call(partial(network_tasks.options_in, self.uploads[0].content))
                | fields
            )
        for name, text in fields.items():
            limits.check_bytes(len(text), _LONGEST_FIELD, f"The field {quoted(name)} is")
        refuse_json_early(Mapping, fields.get("mapping", ""))
        mapping = mappings.resolve(context, fields.get("mapping", ""))
        return Submission(self.uploads, mapping, fields.get("name", ""), updates, replaces_all)

    def fingerprint(self, *context: object) -> str:
        """The same for the same files and fields, whatever boundary a client chose between them."""
        digests = sorted(hashlib.sha256(upload.content).hexdigest() for upload in self.uploads)
        return digest_of(ascii((context, digests, sorted(self.fields.items()))))


async def receive_network(request: Request, actor: Actor) -> Received:
    actor.require(AccessRole.PLANNER)
    request.scope[BODY_LIMIT] = limits.UPLOAD_BYTES + _ROOM_FOR_FIELDS
    fields = {
        name: request.query_params[name]
        for name in ("name", "mapping")
        if name in request.query_params
    }
    media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if media_type in ("application/json", "application/fhir+json"):
        body = await request.body()
        await _take_turn(request)
        return Received([Upload("the request", body)], fields, is_json=True)
    if media_type != "multipart/form-data":
        raise HTTPException(
            415, "Send files as multipart/form-data in the field `files`, or send JSON."
        )
    form = await receive_form(request)
    uploads = await files_in(request, form, "files")
    if not uploads:
        raise InputError("No file was given in the field `files`.", "files")
    for name, value in form.multi_items():
        if name != "files":
            fields[name] = value if isinstance(value, str) else await _text_of(value)
    return Received(uploads, fields)


async def receive_files(request: Request, actor: Actor) -> list[Upload]:
    """Small files that name people, such as worklists."""
    actor.require(AccessRole.PLANNER)
    return await files_in(request, await receive_form(request), "files")


async def _text_of(file: UploadFile) -> str:
    """Some clients send a field, such as the mapping, as a file."""
    limits.check_bytes(file.size or 0, _LONGEST_FIELD, "A field is")
    return (await file.read()).decode(errors="replace")


async def receive_form(request: Request) -> FormData:
    if not request.headers.get("content-type", "").lower().startswith("multipart/"):
        return await request.form(max_part_size=_LONGEST_FIELD)
    parser = _InMemoryParser(
        request.headers, request.stream(), max_files=limits.FILES, max_part_size=_LONGEST_FIELD
    )
    try:
        return await parser.parse()
    except (MultiPartException, ValueError) as error:
        raise InputError(
            f"The upload is not well formed. {getattr(error, 'message', '')}".strip(), "files"
        ) from None


async def files_in(request: Request, form: FormData, field: str) -> list[Upload]:
    """The files in a field, once it is this request's turn to have them read.

    A browser sends an empty, nameless file for a file box that was left alone.
    """
    uploads = []
    for file in form.getlist(field):
        if isinstance(file, UploadFile) and (file.filename or file.size):
            uploads.append(Upload.named(file.filename or "", await file.read()))
            await file.close()
    if uploads:
        await _take_turn(request)
    return uploads


async def _take_turn(request: Request) -> None:
    server: ServerState = request.app.state.server
    await server.uploads.take_turn(request)
