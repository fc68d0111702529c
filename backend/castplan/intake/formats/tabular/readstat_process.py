"""Run as a program: parse the Stata or SPSS file on standard input, and print lines of JSON.

The first line has the number of rows and the names, and each of the others has one variable.
ReadStat is written in C, and a damaged file can crash it, which must not end its caller. To start
quickly, this imports nothing of castplan's.
"""

import datetime
import io
import json
import os
import re
import sys
from typing import Any

_CELLS_AT_A_TIME = 4_000_000
_LEAST_MEMORY, _MEMORY_FOR_EACH_BYTE = 500_000_000, 50
_DATE = re.compile(r"%-?t?d|MOYR|QYR|WKYR")
_DATE_AND_TIME = re.compile(r"%-?t[cC](?![hH])")
_PERIOD = re.compile(r"%-?t([wmqh])")
_PERIODS_IN_A_YEAR = {"w": 52, "m": 12, "q": 4, "h": 2}


def main(kind: str, encoding: str, most_columns: int, most_rows: int, most_cells: int) -> None:
    """Of a file that is over a limit, just enough is read to show that it is."""
    content = sys.stdin.buffer.read()
    _limit_resources(_LEAST_MEMORY + _MEMORY_FOR_EACH_BYTE * len(content))
    import pyreadstat

    read = pyreadstat.read_sav if kind == "spss" else pyreadstat.read_dta

    def parse(**options: Any) -> Any:
        return read(io.BytesIO(content), output_format="dict", encoding=encoding or None, **options)

    _, about = parse(metadataonly=True)
    names, rows = about.column_names, about.number_rows
    most_rows = min(most_rows, most_cells // max(len(names), 1))
    if not rows and 0 < len(names) <= most_columns:  # SPSS need not say.
        rows = len(parse(usecols=names[:1], row_limit=most_rows + 1)[0][names[0]])
    print(json.dumps([rows or 0, names]))
    if not rows or rows > most_rows or len(names) > most_columns:
        return

    # pyreadstat knows a date only by a few exact formats, and there are endless others.
    formats = list(filter(None, about.original_variable_types.values()))
    dates = [form.rstrip("0123456789.") if kind == "spss" else form for form in formats]
    step = max(1, _CELLS_AT_A_TIME // rows)
    for start in range(0, len(names), step):
        columns, about = parse(
            usecols=names[start : start + step] if step < len(names) else None,
            row_limit=rows,
            user_missing=True,
            extra_date_formats=list(filter(_DATE.match, dates)),
            extra_datetime_formats=list(filter(_DATE_AND_TIME.match, formats)),
        )
        for name in about.column_names:
            print(json.dumps(_variable(name, columns.pop(name), about), default=str))


def _limit_resources(memory: int) -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # A dump would put the file on disk.
        # One long text can stand in any number of cells. Each of NumPy's threads reserves memory.
        os.environ["OPENBLAS_NUM_THREADS"] = "1"
        inherited = [most for most in resource.getrlimit(resource.RLIMIT_DATA) if most >= 0]
        if sys.platform == "linux":
            resource.setrlimit(resource.RLIMIT_DATA, (min([memory, *inherited]),) * 2)


def _variable(name: str, cells: list[Any], about: Any) -> dict[str, object]:
    """Each distinct value, its label and whether it is missing, and the value of each row."""
    places: dict[Any, int] = {}
    codes = [places.setdefault(cell, len(places)) for cell in cells]
    labels, tags = (
        about.variable_value_labels.get(name, {}),
        about.missing_user_values.get(name, ()),
    )
    ranges = about.missing_ranges.get(name, ())
    period = _PERIOD.match(about.original_variable_types[name] or "")
    values = []
    for value in places:
        is_missing = (
            value is None or value in tags or any(r["lo"] <= value <= r["hi"] for r in ranges)
        )
        shown = _first_day(int(value), period[1]) if period and not is_missing else value
        values.append((shown, labels.get(value) or "", is_missing))
    label = about.column_names_to_labels.get(name)
    return {"name": name or "", "label": label or "", "values": values, "codes": codes}


def _first_day(period: int, unit: str) -> datetime.date:
    """Stata counts weeks, months, quarters and half-years from 1960."""
    years, part = divmod(period, _PERIODS_IN_A_YEAR[unit])
    if unit == "w":
        return datetime.date(1960 + years, 1, 1) + datetime.timedelta(weeks=part)
    return datetime.date(1960 + years, 1 + part * 12 // _PERIODS_IN_A_YEAR[unit], 1)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]), int(sys.argv[4]), int(sys.argv[5]))
