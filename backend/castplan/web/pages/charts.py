"""Plotly figures, as plain data. frontend/static/charts.js draws them in the house style."""

import html
import textwrap
from collections.abc import Sequence
from typing import Any

from castplan.network.profile import Band
from castplan.planning.schemas.defaults import title_of_range
from castplan.planning.schemas.result import CurvePoint, Estimate, Jump, PrepFindings, Result
from castplan.planning.schemas.sensitivity import Sensitivity
from castplan.reporting import sentences
from castplan.reporting.yardsticks import other_mixes, own_lists, simple_rules
from castplan.services.comparisons import Compared
from castplan.text.wording import money

Figure = dict[str, Any]

# After Okabe and Ito, so that they can be told apart with any kind of colour blindness.
ACCENT, QUIET, WARM = "#00696e", "#9aa7b2", "#d55e00"
_SERIES = [ACCENT, WARM, "#0072b2", "#cc79a7", "#e69f00", "#3b4550"]
_DASHES = ["solid", "dash", "dot", "dashdot", "longdash", "longdashdot"]
_AVERTED = "Infections averted"


def as_text(text: str, width: int = 200) -> str:
    """Plotly reads labels as markup, so a user's text must be escaped."""
    lines = textwrap.wrap(text, width, max_lines=2, placeholder="\u2026") or [""]
    return "<br>".join(html.escape(line, quote=False) for line in lines)


def with_unit(title: str, unit: str | None) -> str:
    return f"{title}, {unit}" if unit else title


def shares_by_budget(result: Result) -> list[tuple[int, float]]:
    """The share of new infections that each budget averts."""
    whole = result.no_treatment.mean
    return [(budget, round(averted / whole, 6)) for budget, averted in result.averted_by_budget]


def beside_yardsticks(result: Result) -> Figure:
    """The plan, then the programme's own lists, then usual practice."""
    own, usual = own_lists(result), [*simple_rules(result), *other_mixes(result)]
    return bar_chart(
        ["This plan", *(one.title for one in (*own, *usual))],
        [result.recommended_plan.averted, *(one.averted for one in (*own, *usual))],
        [ACCENT, *[WARM] * len(own), *[QUIET] * len(usual)],
    )


def compared(scenarios: Sequence[Compared]) -> Figure:
    return bar_chart([one.name for one in scenarios], [one.averted for one in scenarios], _SERIES)


def budget_curve(result: Result) -> Figure:
    """In the budget's own unit."""
    plan = result.recommended_plan
    if result.money_curve and plan.cost is not None:
        return _money_curve(result.money_curve, plan.cost, plan.averted, result.settings.currency)
    figure = _curves(
        [_curve(result.curve, "Best plan found", 0), _point(plan.size, plan.averted, 0)]
    )
    figure["layout"]["shapes"] = [_shaded(jump) for jump in result.jumps]
    return figure


def compared_curves(scenarios: Sequence[Compared]) -> Figure:
    lines = [_curve(one.curve, one.name, index) for index, one in enumerate(scenarios)]
    figure = _curves(
        [*lines, *(_point(one.size, one.averted, n) for n, one in enumerate(scenarios))]
    )
    figure["layout"] |= {"showlegend": True, "height": 400}
    return figure


def splits(prep: PrepFindings, currency: str | None) -> Figure:
    line = {
        "type": "scatter",
        "mode": "lines",
        "x": [split.prep_cost for split in prep.splits],
        "y": [split.averted.mean for split in prep.splits],
        "line": {"color": ACCENT, "width": 2.5},
        "hoverinfo": "text",
        "hovertext": [
            f"{s.size:,} supported and {s.prep_size:,} on PrEP: about {sentences.about(s.averted)}"
            for s in prep.splits
        ],
    }
    chosen = {
        "type": "scatter",
        "mode": "markers",
        "x": [prep.prep.cost],
        "y": [prep.support.averted + prep.prep.averted],
        "marker": {"color": ACCENT, "size": 13, "line": {"color": "white", "width": 2}},
        "hoverinfo": "skip",
    }
    layout = {
        "height": 320,
        "xaxis": {"title": {"text": with_unit("Spent on PrEP", currency)}},
        "yaxis": {"title": {"text": _AVERTED}, "rangemode": "tozero"},
    }
    return {"data": [line, chosen], "layout": layout}


def cases(sensitivity: Sensitivity) -> Figure:
    rows = list(range(len(sensitivity.cases)))
    plans = [
        ("best", "Best for that case", "line-ns-open", "#3b4550"),
        ("chosen", "This list", "circle", ACCENT),
        ("robust", "Robust plan", "diamond-open", WARM),
    ]
    data = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "x": [getattr(case, plan).mean for case in sensitivity.cases],
            "y": rows,
            "hoverinfo": "x+name",
            "marker": {
                "symbol": symbol,
                "color": colour,
                "size": 12,
                "line": {"width": 2, "color": colour},
            },
        }
        for plan, name, symbol, colour in plans
    ]
    layout = _by_row([case.name for case in sensitivity.cases])
    return {"data": data, "layout": layout | {"showlegend": True, "height": layout["height"] + 70}}


def swings(sensitivity: Sensitivity, as_planned: Estimate) -> Figure:
    """A bar for each assumption, across all that the list averts over its range."""
    found = sensitivity.swings
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": list(range(len(found))),
        "base": [swing.least for swing in found],
        "x": [swing.most - swing.least for swing in found],
        "marker": {"color": [ACCENT, *[QUIET] * (len(found) - 1)]},
        "hoverinfo": "text",
        "hovertext": [
            f"{sentences.rounded(swing.least)} to {sentences.rounded(swing.most)} averted"
            for swing in found
        ],
    }
    line = {
        "type": "line",
        "x0": as_planned.mean,
        "x1": as_planned.mean,
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "line": {"color": "#1c2530", "width": 1.5, "dash": "dot"},
    }
    layout = _by_row([title_of_range(swing.setting) for swing in found])
    return {"data": [bars], "layout": layout | {"shapes": [line]}}


def histogram(bands: Sequence[Band], x_title: str, y_title: str) -> Figure:
    bars = {"type": "bar", "x": [b.label for b in bands], "y": [b.count for b in bands]}
    return {
        "data": [bars | {"marker": {"color": ACCENT}, "hoverinfo": "y"}],
        "layout": {
            "height": 240,
            "xaxis": {
                "title": {"text": x_title},
                "type": "category",
                "showgrid": False,
                "tickfont": {"size": 11},
            },
            "yaxis": {"title": {"text": y_title}},
        },
    }


def _shaded(jump: Jump) -> Figure:
    return {
        "type": "rect",
        "x0": jump.from_budget,
        "x1": jump.to_budget,
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "fillcolor": WARM,
        "opacity": 0.12,
        "line": {"width": 0},
        "layer": "below",
        "label": {"text": "jump", "textposition": "bottom center"},
    }


def bar_chart(names: list[str], estimates: list[Estimate], colours: list[str]) -> Figure:
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": list(range(len(names))),
        "x": [estimate.mean for estimate in estimates],
        "error_x": {
            "array": [e.high - e.mean for e in estimates],
            "color": "#1c2530",
            "thickness": 1.2,
            "visible": any(e.high > e.mean for e in estimates),
        },
        "marker": {"color": colours[: len(names)]},
        "hoverinfo": "text",
        "hovertext": [
            f"{as_text(name)}: about {sentences.about(estimate)} ({sentences.interval(estimate)})"
            for name, estimate in zip(names, estimates, strict=True)
        ],
    }
    return {"data": [bars], "layout": _by_row(names)}


def _by_row(names: list[str]) -> Figure:
    ticks = {"tickvals": list(range(len(names))), "ticktext": [as_text(name, 28) for name in names]}
    return {
        "height": 70 + 40 * len(names),
        "xaxis": {"title": {"text": _AVERTED}, "rangemode": "tozero"},
        "yaxis": ticks | {"autorange": "reversed", "showgrid": False, "zeroline": False},
    }


def _money_curve(
    points: list[tuple[float, float]], cost: float, averted: Estimate, currency: str | None
) -> Figure:
    def said(spent: float, figure: float) -> str:
        return f"{money(spent, currency)} spent: about {sentences.rounded(figure)} averted"

    line = _curve([], "Best plan found", 0) | {
        "x": [spent for spent, _ in points],
        "y": [figure for _, figure in points],
        "hovertext": [said(*point) for point in points],
    }
    dot = _point(0, averted, 0) | {
        "x": [cost],
        "hovertext": f"This plan, {said(cost, averted.mean)}",
    }
    figure = _curves([line, dot])
    figure["layout"]["xaxis"] = {"title": {"text": with_unit("Money spent", currency)}}
    return figure


def _curve(points: list[CurvePoint], name: str, series: int) -> Figure:
    return {
        "type": "scatter",
        "mode": "lines",
        "name": as_text(name, 40),
        "x": [point.budget for point in points],
        "y": [point.averted.mean for point in points],
        "line": {"color": _SERIES[series], "dash": _DASHES[series], "width": 2.5},
        "hoverinfo": "text",
        "hovertext": [
            f"{p.budget:,} people: about {sentences.about(p.averted)} averted" for p in points
        ],
    }


def _point(size: int, averted: Estimate, series: int) -> Figure:
    return {
        "type": "scatter",
        "mode": "markers",
        "showlegend": False,
        "x": [size],
        "y": [averted.mean],
        "marker": {"color": _SERIES[series], "size": 13, "line": {"color": "white", "width": 2}},
        "hoverinfo": "text",
        "hovertext": f"This plan: {size:,} people, about {sentences.about(averted)} averted",
    }


def _curves(data: list[Figure]) -> Figure:
    x_axis, y_axis = {"title": {"text": "People supported"}}, {"title": {"text": _AVERTED}}
    return {
        "data": data,
        "layout": {"height": 320, "xaxis": x_axis, "yaxis": y_axis | {"rangemode": "tozero"}},
    }
