"""Plotly figures of a programme's cascade and needs."""

from collections.abc import Sequence
from dataclasses import replace

from castplan.network.cascade import STEPS
from castplan.network.subgroups import ALL_OTHERS, NOT_RECORDED
from castplan.reporting.cascades import NEEDS, ShownCascade, ShownCounts
from castplan.services.dashboard import VersionCascade
from castplan.web.pages.charts import ACCENT, QUIET, WARM, Figure, as_text

# Each step is darker than the one before, so that they can be told apart without colour.
_COLOURS = dict(zip(STEPS, ["#b4bec7", "#7fb9bc", "#3a9296", ACCENT, "#06363a"], strict=True))
_COLOURS |= dict(zip(NEEDS, [WARM, "#f0c05a", "#0072b2", QUIET], strict=True))
_OTHER = "other_needs"
_COLOURS |= {"unsuppressed": WARM, _OTHER: "#cc79a7"}
_SYMBOLS = ["circle", "square", "diamond", "triangle-up", "x"]
_LAST = (NOT_RECORDED, ALL_OTHERS)
MOST_SITES = 20
_PEOPLE_AXIS = {"title": {"text": "People"}, "rangemode": "tozero", "tickformat": ",d"}


def totals(cascade: ShownCascade, names: Sequence[str]) -> Figure:
    """A bar for each of these counts, with its figure beside it."""
    counts = [cascade.total[name] for name in names]
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": list(range(len(names))),
        "x": counts,
        "text": [f"{count:,}" for count in counts],
        "textposition": "outside",
        "cliponaxis": False,
        "marker": {"color": [_COLOURS[name] for name in names]},
        "hoverinfo": "skip",
    }
    layout = _rows([cascade.titles[name] for name in names])
    # The longest bar leaves room for its figure.
    x_axis = {"visible": False, "range": [0, 1.25 * max(1, *counts)]}
    return {"data": [bars], "layout": layout | {"height": 230, "xaxis": x_axis}}


def steps_by_site(cascade: ShownCascade, steps: Sequence[str]) -> Figure:
    """A bar for each site, on which each step lies over the one before."""
    return _by_site(cascade, steps, "overlay")


def needs_by_site(cascade: ShownCascade, needs: Sequence[str]) -> Figure:
    """A bar for each site, of these needs end to end, and then any others together."""
    sites = {
        site: counts | {_OTHER: counts["unsuppressed"] - sum(counts[need] for need in needs)}
        for site, counts in cascade.sites.items()
    }
    titles = cascade.titles | {_OTHER: "Other needs" if needs else cascade.titles["unsuppressed"]}
    names = needs if len(needs) == len(NEEDS) else [*needs, _OTHER]
    return _by_site(replace(cascade, sites=sites, titles=titles), names, "stack")


def by_version(history: Sequence[VersionCascade], names: Sequence[str]) -> Figure:
    """A line for each of these counts."""
    lines = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "name": history[-1].cascade.titles[name],
            "x": [str(one.version) for one in history],
            "y": [one.cascade.total.get(name) for one in history],
            "line": {"color": _COLOURS[name], "width": 2.5},
            "marker": {"symbol": symbol, "size": 9},
            "hovertemplate": "%{fullData.name}: %{y:,}<extra></extra>",
        }
        for name, symbol in zip(names, _SYMBOLS, strict=False)
    ]
    x_axis = {"title": {"text": "Version"}, "type": "category", "showgrid": False}
    layout = {"height": 340, "showlegend": True, "xaxis": x_axis, "yaxis": _PEOPLE_AXIS}
    return {"data": lines, "layout": layout}


def _by_site(cascade: ShownCascade, names: Sequence[str], mode: str) -> Figure:
    """The sites with the longest bars, the longest first."""

    def length(counts: ShownCounts) -> int:
        return sum(counts[name] for name in names) if mode == "stack" else counts[names[0]]

    sites = sorted(cascade.sites, key=lambda site: (site in _LAST, -length(cascade.sites[site])))
    sites = sites[:MOST_SITES]
    bars = [
        {
            "type": "bar",
            "orientation": "h",
            "name": cascade.titles[name],
            "y": list(range(len(sites))),
            "x": [cascade.sites[site][name] for site in sites],
            "marker": {"color": _COLOURS[name], "line": {"color": "white", "width": 1}},
            "hovertemplate": "%{fullData.name}: %{x:,}<extra></extra>",
        }
        for name in names
    ]
    layout = _rows(sites) | {
        "height": 130 + 36 * len(sites),
        "barmode": mode,
        "showlegend": True,
        "legend": {"traceorder": "normal"},
        "xaxis": _PEOPLE_AXIS,
    }
    return {"data": bars, "layout": layout}


def _rows(titles: Sequence[str]) -> Figure:
    ticks = {"tickvals": list(range(len(titles))), "ticktext": [as_text(t, 22) for t in titles]}
    return {"yaxis": ticks | {"autorange": "reversed", "showgrid": False, "zeroline": False}}
