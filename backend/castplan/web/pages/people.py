"""Find a person, correct their record, and join or part people.

An id travels only in the body of a POST, so each step answers with a page, and never redirects.
"""

import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Form, Request, Response

from castplan.errors import InputError
from castplan.intake.amending import Correction
from castplan.intake.mapping import PersonId
from castplan.network.loads import today
from castplan.network.person_record import ANSWERS, DATED, FactKey, FactTopic
from castplan.roster.outcomes import WORDS
from castplan.services import networks, people
from castplan.store.tables.accounts import AccessRole
from castplan.web.authentication import Caller, PageCaller
from castplan.web.pages.rendering import go_to, render
from castplan.web.pages.role_words import status_in_words

router = APIRouter(prefix="/networks/{network_id}/people", include_in_schema=False)

# A blank is let through, so that it is refused beside its field like any other wrong id.
Typed = Annotated[str, Form(max_length=200)]
HeldId = Annotated[PersonId, Form()]
ChosenTopic = Annotated[FactTopic, Form()]
AttributeName = Annotated[str, Form(max_length=2_000)]


@router.get("")
def search_page(request: Request, caller: PageCaller, network_id: str) -> Response:
    caller.actor.require(AccessRole.PLANNER)
    return _page(request, caller, network_id, "search", typed="")


@router.get("/{step}")
def start_again(caller: PageCaller, network_id: str, step: str) -> Response:
    """A bookmark of a later step, or a return to one after signing in, has lost its person."""
    caller.actor.require(AccessRole.PLANNER)
    return go_to(f"/networks/{caller.do(networks.latest_version, network_id).id}/people")


@router.post("")
def find(request: Request, caller: PageCaller, network_id: str, person: Typed = "") -> Response:
    return _record_page(request, caller, network_id, person)


@router.post("/fact")
def question(
    request: Request,
    caller: PageCaller,
    network_id: str,
    person: Typed,
    topic: ChosenTopic,
    attribute: AttributeName = "",
) -> Response:
    asked = Correction(person, FactKey(topic, attribute), "")
    return _question_page(request, caller, network_id, asked)


@router.post("/correct")
def correct(
    request: Request,
    caller: PageCaller,
    network_id: str,
    person: Typed,
    topic: ChosenTopic,
    attribute: AttributeName = "",
    value: Typed = "",
    date: Annotated[datetime.date | None, Form()] = None,
) -> Response:
    correction = Correction(person, FactKey(topic, attribute), value, date)
    try:
        caller.do(networks.correct_person, network_id, correction)
    except InputError as problem:
        return _question_page(request, caller, network_id, correction, problem)
    return _record_page(request, caller, network_id, person, done="Corrected.")


@router.post("/compare")
def compare(
    request: Request, caller: PageCaller, network_id: str, one: Typed, other: Typed = ""
) -> Response:
    try:
        compared = caller.do(people.compare, network_id, one, other)
    except InputError as problem:
        return _record_page(request, caller, network_id, one, problem=problem, other=other)
    return _page(request, caller, network_id, "join", compared=compared)


@router.post("/join")
def join(
    request: Request, caller: PageCaller, network_id: str, one: HeldId, other: HeldId
) -> Response:
    try:
        caller.do(networks.join_people, network_id, one, other)
    except InputError as problem:
        return _record_page(request, caller, network_id, one, problem=problem, other=other)
    return _record_page(request, caller, network_id, one, done="Joined: they are one person.")


@router.post("/part")
def part(
    request: Request, caller: PageCaller, network_id: str, one: HeldId, other: HeldId
) -> Response:
    try:
        caller.do(networks.part_people, network_id, one, other)
    except InputError as problem:
        return _record_page(request, caller, network_id, one, problem=problem)
    done = f"Parted: {other} is someone else, with what was sent under that id."
    return _record_page(request, caller, network_id, one, done=done)


def _record_page(
    request: Request,
    caller: Caller,
    network_id: str,
    person: str,
    *,
    done: str = "",
    problem: InputError | None = None,
    other: str = "",
) -> Response:
    try:
        found = caller.do(people.find, network_id, person)
    except InputError as not_found:
        return _page(request, caller, network_id, "search", not_found, typed=person)
    sources = caller.do(people.sources, network_id, found.record)
    shown = {"found": found, "sources": sources, "typed": person, "other": other, "done": done}
    words = {"words": WORDS, "status_in_words": status_in_words}
    return _page(request, caller, network_id, "record", problem, **shown, **words)


def _question_page(
    request: Request,
    caller: Caller,
    network_id: str,
    typed: Correction,
    problem: InputError | None = None,
) -> Response:
    try:
        found = caller.do(people.find, network_id, typed.person)
    except InputError as not_found:
        return _page(request, caller, network_id, "search", not_found, typed=typed.person)
    fact = found.record.facts.get(typed.fact)
    if fact is None or not fact.can_be_corrected:
        problem = InputError("That cannot be corrected for this person.", "fact")
        return _record_page(request, caller, network_id, typed.person, problem=problem)
    return _page(
        request,
        caller,
        network_id,
        "correct",
        problem,
        found=found,
        fact=fact,
        typed=typed,
        answers=ANSWERS.get(typed.fact.topic, {}),
        is_dated=typed.fact.topic in DATED,
        today=today(),
    )


def _page(
    request: Request,
    caller: Caller,
    network_id: str,
    template: str,
    problem: InputError | None = None,
    **shown: Any,
) -> Response:
    with caller.context() as context:
        network = networks.get(context, networks.latest_version(context, network_id).id)
    return render(
        request,
        f"networks/people/{template}.html",
        status=422 if problem else 200,
        network=network,
        problem=problem,
        **shown,
    )
