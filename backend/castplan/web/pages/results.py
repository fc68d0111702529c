"""A scenario's progress and result, and all that can be taken away from it."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Form, Query, Request, Response

from castplan.planning.schemas import defaults
from castplan.planning.schemas.result import Priority
from castplan.reporting.network_map import NetworkMap
from castplan.services import budget_series, networks, roster, scenarios, sensitivity
from castplan.services.job_queue import JobState
from castplan.services.paging import Window
from castplan.services.scenarios import ListFormat
from castplan.store.tables.accounts import AccessRole
from castplan.web.authentication import Caller, PageCaller
from castplan.web.downloads import download
from castplan.web.pages.rendering import PageNumber, go_to, render

router = APIRouter(prefix="/scenarios/{scenario_id}", include_in_schema=False)

Order = Literal[
    "averted", "person", "site", "action", "viral_load", "contacts_at_risk", "loss_with_stand_in"
]

_PEOPLE_ON_A_PAGE = 15
# More would fill a screen, so each site then has a link to its own.
_MOST_LETTERS_OF_PREP_IDS = 1_200


@router.get("")
def result_page(
    request: Request,
    caller: PageCaller,
    scenario_id: str,
    page: Annotated[int, Query(ge=1, le=10**6)] = 1,
    sort: Order = "averted",
    site: str = "",
    all_prep: bool = False,
) -> Response:
    with caller.context() as context:
        scenario = scenarios.get(context, scenario_id)
        newest = networks.latest_version(context, scenario.network_id).version
        is_adopted = roster.adopted_scenario(context, scenario.network_id) == scenario.id
    if (result := scenario.result) is None:
        return render(request, "scenarios/waiting.html", scenario=scenario)
    offered = result.recommended_plan.prep_people
    prep_list = caller.do(scenarios.prep_list, scenario_id, offered) if offered else []
    window = Window(_PEOPLE_ON_A_PAGE, (page - 1) * _PEOPLE_ON_A_PAGE)
    sites = sorted({one.site for one in result.priorities} | {one.site for one in prep_list})
    return render(
        request,
        "scenarios/result.html",
        scenario=scenario,
        result=result,
        newest_version=newest,
        page=window.of(
            [row for row in _in_order(result.priorities, sort) if site in ("", row[1].site)]
        ),
        prep_list=[one for one in prep_list if site in ("", one.site)],
        shows_prep_ids=bool(all_prep or site) or len("".join(offered)) <= _MOST_LETTERS_OF_PREP_IDS,
        sites=[one for one in sites if one],
        sort=sort,
        site=site,
        is_adopted=is_adopted,
    )


@router.get("/groups")
def groups_page(
    request: Request, caller: PageCaller, scenario_id: str, by: Annotated[int, Query(ge=0)] = 0
) -> Response:
    """`by` is a number, so that no column's name is in an address."""
    return _tab(request, caller, scenario_id, "groups", by=by)


@router.get("/budget")
def budget_page(request: Request, caller: PageCaller, scenario_id: str) -> Response:
    return _tab(request, caller, scenario_id, "budget")


@router.get("/evidence")
def evidence_page(request: Request, caller: PageCaller, scenario_id: str) -> Response:
    return _tab(request, caller, scenario_id, "evidence", defaults=defaults)


@router.get("/methods")
def methods_page(request: Request, caller: PageCaller, scenario_id: str) -> Response:
    series = caller.do(budget_series.around, scenario_id)
    return _tab(request, caller, scenario_id, "methods", series=series)


@router.get("/map")
def map_page(request: Request, caller: PageCaller, scenario_id: str) -> Response:
    caller.actor.require(AccessRole.PLANNER)
    return _tab(request, caller, scenario_id, "map")


@router.get("/progress")
def progress(caller: PageCaller, scenario_id: str) -> JobState:
    return caller.do(scenarios.state, scenario_id)


@router.post("/map")
def network_map(
    caller: PageCaller, scenario_id: str, person: Annotated[str, Form()] = ""
) -> NetworkMap:
    """A POST, so that the id searched for is in no address, and so in no history or proxy's log."""
    return caller.do(scenarios.network_map, scenario_id, centre=person.strip() or None)


@router.get("/brief")
def brief(request: Request, caller: PageCaller, scenario_id: str) -> Response:
    with caller.context() as context:
        scenario, result = (
            scenarios.state(context, scenario_id),
            scenarios.aggregates(context, scenario_id),
        )
    return render(
        request, "scenarios/brief.html", scenario=scenario, result=result, defaults=defaults
    )


@router.get("/export.json")
def export_result(caller: PageCaller, scenario_id: str) -> Response:
    result = caller.do(scenarios.export_result, scenario_id)
    return download(result.model_dump_json(indent=2), f"result-{scenario_id}", "json")


@router.get("/export.{form}")
def export_list(caller: PageCaller, scenario_id: str, form: ListFormat) -> Response:
    return download(
        caller.do(scenarios.export_list, scenario_id, form), f"list-{scenario_id}", form
    )


@router.post("/sensitivity")
def start_check(caller: PageCaller, scenario_id: str) -> Response:
    caller.do(sensitivity.start, scenario_id)
    return go_to(f"/scenarios/{scenario_id}/sensitivity")


@router.get("/sensitivity")
def check_page(
    request: Request, caller: PageCaller, scenario_id: str, window: PageNumber
) -> Response:
    with caller.context() as context:
        scenario, check = (
            scenarios.state(context, scenario_id),
            sensitivity.get(context, scenario_id),
        )

    if check is None:
        return go_to(f"/scenarios/{scenario_id}")
    page = window.of(check.result.frequencies if check.result else [])
    return render(
        request,
        "scenarios/sensitivity.html",
        scenario=scenario,
        check=check,
        defaults=defaults,
        page=page,
    )


@router.get("/sensitivity/progress")
def check_progress(caller: PageCaller, scenario_id: str) -> JobState | None:
    return caller.do(sensitivity.state, scenario_id)


@router.post("/sensitivity/adopt")
def adopt_robust_plan(caller: PageCaller, scenario_id: str) -> Response:
    return go_to(f"/scenarios/{caller.do(sensitivity.adopt_robust_plan, scenario_id)}")


def _tab(request: Request, caller: Caller, scenario_id: str, name: str, **more: Any) -> Response:
    with caller.context() as context:
        scenario = scenarios.state(context, scenario_id)
        result = scenarios.findings(context, scenario_id)
    if result is None:
        return go_to(f"/scenarios/{scenario_id}")
    return render(request, f"scenarios/{name}.html", scenario=scenario, result=result, **more)


def _in_order(priorities: list[Priority], sort: Order) -> list[tuple[int, Priority]]:
    """Each person with their rank, which stays the same however the list is sorted."""
    ranked = list(enumerate(priorities, start=1))
    if sort in ("person", "site", "action"):
        return sorted(ranked, key=lambda row: getattr(row[1], sort))
    return (
        sorted(ranked, key=lambda row: -(getattr(row[1], sort) or 0))
        if sort != "averted"
        else ranked
    )
