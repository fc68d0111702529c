"""Upload a network. The browser keeps the files, and sends them again to review and to save."""

from dataclasses import replace
from typing import Annotated, get_args

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import JSONResponse

from castplan.errors import NotFoundError
from castplan.intake import limits
from castplan.intake.example import TEMPLATES
from castplan.intake.mapping import Disease, HivStatus, Mapping, Role
from castplan.intake.remembering import FOR_ONE_UPLOAD
from castplan.network.kinds import Act
from castplan.services import mappings, networks
from castplan.services.context import Context
from castplan.services.networks import Submission
from castplan.text.csv_output import csv_bytes
from castplan.web.addresses import local
from castplan.web.authentication import PageCaller
from castplan.web.downloads import download
from castplan.web.pages.rendering import render
from castplan.web.uploads import Received, receive_network

router = APIRouter(include_in_schema=False)

ROLE_LABELS = {
    "About a person": {
        Role.ID: "Id",
        Role.OTHER_ID: "Second id, such as a treatment number",
        Role.SITE: "Site",
        Role.STATUS: "HIV status",
        Role.VIRAL_LOAD: "Viral load",
        Role.LOG_VIRAL_LOAD: "Viral load, log10",
        Role.LOAD_SIGN: "Viral load's sign: <, = or >",
        Role.LOAD_UNIT: "Viral load's unit",
        Role.SUPPRESSED: "Suppressed, yes or no",
        Role.DATE: "Date of test or result",
        Role.VIRAL_LOAD_DATE: "Date of viral load",
        Role.SUPPRESSED_DATE: "Date of suppressed, yes or no",
        Role.NEGATIVE_DATE: "Date of last negative test",
        Role.EARLIER_SUPPRESSED_DATE: "Date when last suppressed, before the latest result",
        Role.YEAR: "Year of the result",
        Role.MONTH: "Month or quarter of the result",
        Role.TESTED: "Tested, yes or no",
        Role.PREP: "On PrEP",
        Role.DO_NOT_CONTACT: "Must not be contacted",
        Role.CARE: "Stage of care",
        Role.OUTCOME: "In care, left or died",
        Role.DIED: "Died: yes, no or a date",
        Role.LABEL: "Id to show in lists",
        Role.ATTRIBUTE: "Other attribute (kept)",
    },
    "About a contact": {
        Role.SOURCE: "Index client's id, or first person's",
        Role.TARGET: "Contact's id, or second person's",
        Role.PROBABILITY: "Probability",
        Role.REVERSE_PROBABILITY: "Probability the other way",
        Role.KIND: "Kind of contact",
        Role.ACTS: "Number of acts",
        Role.CONDOM_USE: "Condom use",
        Role.ENDED: "Ended: yes, no or a date",
        Role.COUPLE: "Couple's id, which both partners have",
        Role.DISTANCE: "Genetic distance (not used)",
    },
    "In a register": {
        Role.SOURCE_OTHER_ID: "Index client's second id",
        Role.SOURCE_SITE: "Index client's site",
        Role.SOURCE_CARE: "Index client's stage of care",
        Role.SOURCE_STATUS: "Index client's HIV status",
        Role.SOURCE_DATE: "Index client's test date",
        Role.SOURCE_VIRAL_LOAD: "Index client's viral load",
        Role.SOURCE_VIRAL_LOAD_DATE: "Index client's viral load date",
        Role.SOURCE_SUPPRESSED: "Index client's suppression, yes or no",
        Role.SOURCE_PREP: "Index client's PrEP use",
        Role.SOURCE_OUTCOME: "Index client's outcome: in care, left or died",
        Role.SOURCE_LOG_VIRAL_LOAD: "Index client's viral load, log10",
        Role.SOURCE_DIED: "Index client died: yes, no or a date",
        Role.SOURCE_DO_NOT_CONTACT: "Index client must not be contacted",
        Role.SOURCE_ATTRIBUTE: "Index client's other attribute (kept)",
        Role.CONTACT_NUMBER: "Contact's number: 1, 2, 3 for each index client",
        Role.TARGET_OTHER_ID: "Contact's second id, such as a treatment number",
        Role.TARGET_SITE: "Contact's site",
        Role.TARGET_CARE: "Contact's stage of care",
        Role.TARGET_STATUS: "Contact's HIV status",
        Role.TARGET_DATE: "Contact's test date",
        Role.TARGET_VIRAL_LOAD: "Contact's viral load",
        Role.TARGET_VIRAL_LOAD_DATE: "Contact's viral load date",
        Role.TARGET_SUPPRESSED: "Contact's suppression, yes or no",
        Role.TARGET_PREP: "Contact's PrEP use",
        Role.TARGET_OUTCOME: "Contact's outcome: in care, left or died",
        Role.TARGET_LOG_VIRAL_LOAD: "Contact's viral load, log10",
        Role.TARGET_DIED: "Contact died: yes, no or a date",
        Role.TARGET_DO_NOT_CONTACT: "Contact must not be contacted",
        Role.TARGET_ATTRIBUTE: "Contact's other attribute (kept)",
    },
    "About a row": {
        Role.TEST: "Name of the test",
        Role.TEST_RESULT: "Result of that test",
        Role.ID_SITE: "Site that numbers its own people",
        Role.VOIDED: "Voided or deleted",
    },
    "In a referral survey": {
        Role.RECRUITER: "Recruiter's id",
        Role.OWN_COUPON: "Own coupon",
        Role.ISSUED_COUPON: "Coupon given out",
    },
    "Not stored": {Role.IDENTIFYING: "Identifying (dropped)", Role.IGNORE: "Not used"},
}

_GUESSES = {role.value: label for labels in ROLE_LABELS.values() for role, label in labels.items()}
_GUESSES |= {"contact": "A row for each contact", "living_with_hiv": "People living with HIV"}
_GUESSES |= {"site_from_sheet": "The sheet's name is its site"}
_MEANINGS: dict[Role, dict[str, str]] = {
    Role.DO_NOT_CONTACT: {"yes": "do not contact", "no": "may be contacted"},
    Role.VIRAL_LOAD: {"unknown": "no result"},
    Role.OUTCOME: {"present": "has not died or left", "unknown": "says nothing"},
    Role.CARE: {"started": "started, once at least", "present": "alive", "unknown": "says nothing"},
    Role.PREP: {"yes": "on PrEP", "no": "not on PrEP", "declined": "declined PrEP"},
    Role.TEST: {"status": "an HIV test", "viral_load": "a viral load", "ignore": "another test"},
}


def _meaning_in_words(role: Role, meaning: str | None) -> str:
    if meaning is None:
        return "Choose…"
    return _MEANINGS.get(role.plain, {}).get(meaning, meaning.replace("_", " "))


async def _received(request: Request, caller: PageCaller) -> Received:
    return await receive_network(request, caller.actor)


Files = Annotated[Received, Depends(_received)]


@router.get("/upload")
def upload_page(request: Request, caller: PageCaller, updates: str | None = None) -> Response:
    with caller.context() as context:
        # A complete mapping needs no choosing: it applies to the files that have its headers.
        saved = [name for name, one in mappings.saved(context).items() if not one.tables]
        earlier = networks.get(context, updates) if updates else None
    return render(
        request,
        "networks/upload.html",
        saved=saved,
        earlier=earlier,
        most_bytes=limits.UPLOAD_BYTES,
    )


@router.post("/upload/review")
def review(request: Request, caller: PageCaller, files: Files) -> Response:
    with caller.context() as context:
        submission = _submission(context, files)
        found = networks.review(context, submission)
    return render(
        request,
        "networks/review.html",
        review=found,
        given=submission.mapping,
        mapping=found.mapping,
        is_update=submission.updates is not None,
        statuses=get_args(HivStatus),
        roles=ROLE_LABELS,
        meaning_in_words=_meaning_in_words,
        guess_in_words=_GUESSES.__getitem__,
        acts=get_args(Act),
        diseases=get_args(Disease),
    )


@router.post("/upload")
def save(caller: PageCaller, files: Files) -> Response:
    with caller.context() as context:
        submission = _submission(context, files)
        strictly = submission.mapping.model_copy(update={"strict": "confirmed" not in files.fields})
        network_id = networks.create(
            context, replace(submission, mapping=strictly, is_confirmed=True)
        )
        if name := files.fields.get("save_mapping_as", "").strip():
            lasting = submission.mapping.model_dump(exclude_unset=True, exclude=FOR_ONE_UPLOAD)
            mappings.save(context, name, Mapping.model_validate(lasting))
    return JSONResponse({"location": local(f"/networks/{network_id}")}, 201)


@router.get("/upload/templates/{name}.csv")
def template(_caller: PageCaller, name: str) -> Response:
    if (rows := TEMPLATES.get(f"{name}.csv")) is None:
        raise NotFoundError("There is no such template.")
    return download(csv_bytes(rows), name, "csv")


def _submission(context: Context, files: Received) -> Submission:
    submission = files.submission(
        context,
        updates=files.fields.get("updates") or None,
        replaces_all=files.fields.get("holds") == "everything",
    )
    # Here there is someone to ask: which attributes to keep, and whether a new id is a slip.
    asked = {"keep_attributes": "chosen"}
    if submission.updates is not None and not submission.mapping.new_people:
        asked["new_people"] = "hold_back"
    return replace(submission, mapping=submission.mapping.model_copy(update=asked))
