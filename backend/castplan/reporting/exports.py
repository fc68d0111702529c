"""The list of people, as files for a spreadsheet. No cell in them can run as a formula."""

import io

from xlsxwriter import Workbook

from castplan.planning.schemas.methods import title_of
from castplan.planning.schemas.result import Result
from castplan.reporting import sentences
from castplan.reporting.loads import loads_in_words
from castplan.text.csv_output import csv_bytes

Cell = str | float | None


def list_rows(result: Result) -> list[list[Cell]]:
    headers: list[Cell] = ["rank", "id", "share_of_averted", "contacts", "contacts_at_risk"]
    headers += ["helps_together_with", "stand_in", "loss_with_stand_in", "tie_decided_by"]
    return [
        headers,
        *(
            [
                rank,
                one.person,
                _figure(one.averted),
                one.contacts,
                one.contacts_at_risk,
                "; ".join(one.together_with),
                one.stand_in,
                None if one.loss_with_stand_in is None else _figure(one.loss_with_stand_in),
                one.tie_decided_by,
            ]
            for rank, one in enumerate(result.priorities, start=1)
        ),
    ]


def _figure(value: float) -> float:
    """To three places, or to five where three would hide the differences between people."""
    return round(value, 3 if abs(value) >= 0.1 else 5)


def list_as_csv(result: Result) -> bytes:
    return csv_bytes(list_rows(result))


def list_as_xlsx(result: Result) -> bytes:
    methods: list[list[Cell]] = [["method", "people", "new_infections", "averted", "low", "high"]]
    for plan in result.plans:
        figures = plan.new_infections.mean, plan.averted.mean, plan.averted.low, plan.averted.high
        methods.append(
            [title_of(plan.method), plan.size, *(round(figure, 2) for figure in figures)]
        )
    about = [
        sentences.headline(result.headline),
        *sentences.findings(result),
        sentences.ties(result),
        loads_in_words(result.viral_loads, result.unsuppressed),
        sentences.NO_REASON_TO_WITHHOLD,
    ]
    sheets: dict[str, list[list[Cell]]] = {
        "Prioritised": list_rows(result),
        "Methods": methods,
        "About": [[line] for line in (*about, *result.notes, *result.assumptions) if line],
    }
    content = io.BytesIO()
    # Without in_memory, the library would write the ids to temporary files.
    with Workbook(content, {"in_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True})
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            sheet.set_column(0, len(rows[0]) - 1, 120 if len(rows[0]) == 1 else 20)
            sheet.freeze_panes(1, 0)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    if isinstance(cell, str):
                        sheet.write_string(row, column, cell, None if row else bold)
                    elif cell is not None:
                        sheet.write_number(row, column, cell)
    return content.getvalue()
