"""Fill in templates. Everything is escaped unless a template says otherwise, and none does."""

from datetime import date, datetime
from typing import Annotated, Any

from fastapi import Depends, Query, Request
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from castplan import __version__
from castplan.intake.example import EXAMPLE_NAME
from castplan.intake.example_clinic import CLINIC_NAME
from castplan.network.kinds import is_family_tie
from castplan.network.loads import is_old
from castplan.network.needs import Need
from castplan.planning.schemas.methods import METHODS, title_of
from castplan.planning.schemas.result import Breakdown, Result
from castplan.planning.schemas.statements import is_about_other_methods
from castplan.reporting import reasons, sentences, yardsticks
from castplan.reporting.differences import basis_in_words
from castplan.reporting.gains import Gain
from castplan.reporting.loads import loads_in_words, old_loads
from castplan.resources import TEMPLATES
from castplan.services.paging import Window
from castplan.text import wording
from castplan.web.addresses import local
from castplan.web.assets import address_of, plotly_style_ids
from castplan.web.pages import charts, method_charts

ROWS_ON_A_PAGE = 25


def _count(value: float | None) -> str:
    return "hidden" if value is None else f"{value:,.0f}"


def _share(part: float | None, whole: float | None) -> str:
    return "" if part is None or not whole else f"{part / whole:.0%}"


def _site_breakdown(result: Result) -> Breakdown | None:
    return next((one for one in result.breakdowns if one.attribute == result.site_attribute), None)


def _other_breakdowns(result: Result) -> list[Breakdown]:
    """All but that by site, from the shortest."""
    others = (one for one in result.breakdowns if one.attribute != result.site_attribute)
    return sorted(others, key=lambda one: len(one.groups))


def _day(value: date | None) -> str:
    return f"{value.day} {value:%b %Y}" if value else ""


def _moment(value: datetime) -> str:
    return f"{value.day} {value:%b %Y, %H:%M} UTC"


_environment = Environment(
    loader=FileSystemLoader(TEMPLATES),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    auto_reload=False,
)
_environment.globals |= {
    "asset": address_of,
    "basis_in_words": basis_in_words,
    "charts": charts,
    "method_charts": method_charts,
    "example_network": EXAMPLE_NAME,
    "Gain": Gain,
    "example_clinic": CLINIC_NAME,
    "counted": wording.counted,
    "is_family_tie": is_family_tie,
    "loads_in_words": loads_in_words,
    "methods": METHODS,
    "needs": list(Need),
    "old_loads": old_loads,
    "other_breakdowns": _other_breakdowns,
    "plotly_style_ids": plotly_style_ids,
    "root": local,
    "is_old": is_old,
    "reasons": reasons,
    "sentences": sentences,
    "site_breakdown": _site_breakdown,
    "version": __version__,
    "yardsticks": yardsticks,
}
_environment.tests["about_other_methods"] = is_about_other_methods
_environment.filters |= {
    "about": sentences.about,
    "count": _count,
    "day": _day,
    "gain": sentences.gain_in_words,
    "in_currency": wording.in_currency,
    "interval": sentences.interval,
    "method_title": title_of,
    "moment": _moment,
    "money": wording.money,
    "people": wording.people,
    "rounded": sentences.rounded,
    "share_of": _share,
}


def render(
    request: Request,
    template: str,
    *,
    status: int = 200,
    headers: dict[str, str] | None = None,
    **context: Any,
) -> HTMLResponse:
    actor = getattr(request.state, "actor", None)
    least = request.app.state.server.config.small_count
    page = _environment.get_template(template).render(
        actor=actor, path=request.scope["path"], least=least, **context
    )
    return HTMLResponse(page, status, headers)


def go_to(path: str) -> RedirectResponse:
    return RedirectResponse(local(path), 303)


async def _window(page: Annotated[int, Query(ge=1, le=10**6)] = 1) -> Window:
    return Window(ROWS_ON_A_PAGE, (page - 1) * ROWS_ON_A_PAGE)


PageNumber = Annotated[Window, Depends(_window)]
