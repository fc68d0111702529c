"""Plotly figures that set the methods beside one another."""

from castplan.planning.schemas.methods import METHODS, title_of
from castplan.planning.schemas.result import Plan, Result
from castplan.reporting import sentences
from castplan.services.budget_series import BudgetSeries
from castplan.web.pages.charts import ACCENT, QUIET, WARM, Figure, bar_chart

# Colour, marker and dash, so that lines which lie on one another can still be told apart.
_STYLES = {
    "cast-plus": ("#1c2530", "circle-open", "dot"),
    "cast": (ACCENT, "circle", "solid"),
    "greedy": (WARM, "square", "solid"),
    "sandimin": ("#0072b2", "diamond-open", "dash"),
    "im": ("#cc79a7", "triangle-up", "dashdot"),
    "degree": ("#e69f00", "x", "longdash"),
    "random": ("#7d8994", "triangle-down", "solid"),
}


def best_first(result: Result) -> list[Plan]:
    """The methods' plans, without the programme's own lists."""
    plans = [plan for plan in result.plans if plan.method in METHODS]
    return sorted(plans, key=lambda p: (p.method != result.recommended, -p.averted.mean))


def at_one_budget(result: Result) -> Figure:
    plans = best_first(result)
    names = [
        title_of(plan.method) + (" *" if plan.ignores or plan.breaks else "") for plan in plans
    ]
    colours = [ACCENT if plan.method == result.recommended else QUIET for plan in plans]
    return bar_chart(names, [plan.averted for plan in plans], colours)


def by_budget(series: BudgetSeries) -> Figure:
    """New infections under each method, as in the paper's first figure of results."""
    budgets = [result.budget for result in series.results.values()]
    lines = [_line(method, budgets, plans) for method, plans in series.plans_by_method.items()]
    return {
        "data": lines[::-1],  # The last is drawn on top.
        "layout": {
            "height": 440,
            "showlegend": True,
            "legend": {"traceorder": "reversed"},
            "xaxis": {"title": {"text": "People supported"}, "tickvals": budgets},
            "yaxis": {"title": {"text": "New infections"}, "rangemode": "tozero"},
        },
    }


def _line(method: str, budgets: list[int], plans: list[Plan]) -> Figure:
    colour, symbol, dash = _STYLES[method]
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "name": title_of(method),
        "x": budgets,
        "y": [plan.new_infections.mean for plan in plans],
        "line": {"color": colour, "dash": dash, "width": 4 if method == "cast" else 1.75},
        "marker": {"symbol": symbol, "size": 14 if method == "cast-plus" else 9},
        "hoverinfo": "text",
        "hovertext": [
            f"{title_of(method)}, {plan.size:,} supported: about "
            f"{sentences.about(plan.new_infections)} new infections"
            for plan in plans
        ],
    }
