"""What an experiment finds, and its figure."""

from pydantic import BaseModel

from castplan.planning.schemas.result import Accuracy

_MARKERS = ["x", "star", "circle", "square", "diamond", "triangle-up", "triangle-down", "cross"]
_COLOURS = ["#1c2530", "#00696e", "#d55e00", "#0072b2", "#cc79a7", "#e69f00", "#56b4e9", "#9aa7b2"]


class Row(BaseModel):
    method: str
    x: float
    mean: float
    se: float
    case: str = ""


class Findings(BaseModel):
    """New infections: the mean over the weighted graphs, and its standard error."""

    experiment: str
    x_label: str
    rows: list[Row]
    notes: list[str]
    accuracy: Accuracy | None = None

    @property
    def cases(self) -> list[str]:
        return list(dict.fromkeys(row.case for row in self.rows))

    @property
    def methods(self) -> list[str]:
        return list(dict.fromkeys(row.method for row in self.rows))

    def series(self, case: str, method: str) -> list[Row]:
        return [row for row in self.rows if (row.case, row.method) == (case, method)]


def figure_as_html(findings: Findings) -> str:
    """A page that holds its own copy of Plotly, with a panel for each case."""
    from plotly.subplots import make_subplots

    figure = make_subplots(
        cols=len(findings.cases), subplot_titles=findings.cases, shared_yaxes=True
    )
    for panel, case in enumerate(findings.cases, start=1):
        for method, marker, colour in zip(findings.methods, _MARKERS, _COLOURS, strict=True):
            rows = findings.series(case, method)
            figure.add_scatter(
                x=[row.x for row in rows],
                y=[row.mean for row in rows],
                error_y={"array": [row.se for row in rows], "thickness": 1},
                marker={"symbol": marker, "size": 8, "color": colour},
                name=method,
                legendgroup=method,
                showlegend=panel == 1,
                row=1,
                col=panel,
            )
    figure.update_xaxes(title=findings.x_label)
    figure.update_layout(
        template="simple_white", yaxis_title="New infections (mean and standard error)"
    )
    return str(figure.to_html(config={"showSendToCloud": False, "displaylogo": False}))
