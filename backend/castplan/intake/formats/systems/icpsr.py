"""ICPSR study 22140, the paper's data, rewritten as a table of people and one of contacts.

It follows the code that the paper's authors published earlier: keep the sexual ties in which both
statuses are known, and take a person as positive if any kept row says so.
"""

from collections.abc import Iterator

from castplan.errors import InputError
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.records import EDGE_ROLES, NODE_ROLES, table_from_records
from castplan.intake.mapping import Disease, Role, ask
from castplan.intake.report import Advised
from castplan.intake.table import Table
from castplan.text.cells import without_zero_decimals
from castplan.text.wording import counted, listed, quoted

_STATUS_COLUMNS: dict[Disease, str] = {
    "hiv": "HIV",
    "syphilis": "SYPH",
    "hepatitis": "HBV",
    "gonorrhoea": "GONO",
    "chlamydia": "CHLAM",
}
_COVARIATES = """LOCAL RACE ETHN SEX ORIENT BEHAV PRO PIMP JOHN DEALER DRUGMAN THIEF RETIRED HWIFE
    DISABLE UNEMP STREETS""".split()  # noqa: SIM905
_SEXUAL = "3"
_MISSING = ("", "-8", "-9")
_NAME = "ICPSR study 22140"


def rewrite(tables: list[Table], reading: Reading) -> list[Table]:
    """The tables as they are, unless they are this study's."""
    ties = [table for table in tables if {"STUDYNUM", "ID1", "ID2", "TIETYPE"} <= _headers(table)]
    if not ties:
        return tables
    listings = [t for t in tables if t not in ties and {"STUDYNUM", "RID"} <= _headers(t)]
    disease = reading.mapping.disease or "hiv"
    column = _STATUS_COLUMNS[disease]

    people: dict[str, dict[str, str]] = {}
    contacts = []
    for row in _rows(ties, {f"{column}1", f"{column}2"}):
        if row["TIETYPE"] != _SEXUAL or any(row[f"{column}{end}"] in _MISSING for end in "12"):
            continue
        pair = [f"{row['STUDYNUM']}-{row[f'ID{end}']}" for end in "12"]
        contacts.append({"source": pair[0], "target": pair[1], "type": "sexual"})
        for end, person in zip("12", pair, strict=True):
            record = people.setdefault(person, {"id": person, "status": "0"})
            record["status"] = max(record["status"], _status(row, f"{column}{end}"))
            _add_covariates(record, row, end)
    for row in _rows(listings, set()):
        if record := people.get(f"{row['STUDYNUM']}-{row['RID']}", {}):
            _add_covariates(record, row, "")

    reading.warn(
        Advised.of(
            f"{_NAME}, read for {disease}: kept "
            f"{counted(len(contacts), 'sexual tie')} with both statuses known, and left out "
            f"{counted(sum(map(len, ties)) - len(contacts), 'other row')}.",
            'The mapping option "disease" chooses another.',
        )
    )
    covariates = dict.fromkeys(_COVARIATES, Role.ATTRIBUTE)
    return [
        *(table for table in tables if table not in ties and table not in listings),
        table_from_records(_NAME, "people", people.values(), NODE_ROLES, also=covariates),
        table_from_records(_NAME, "ties", contacts, EDGE_ROLES),
    ]


def _headers(table: Table) -> set[str]:
    return {column.name.upper() for column in table.columns}


def _rows(tables: list[Table], required: set[str]) -> Iterator[dict[str, str]]:
    for table in tables:
        if missing := required - _headers(table):
            problem = f"{table.name} lacks the columns {listed(sorted(missing))}."
            raise ask(problem, "disease", listed(_STATUS_COLUMNS))
        cells = {
            column.name.upper(): column.rewritten([*map(without_zero_decimals, column.values)])
            for column in table.columns
        }
        for row in range(len(table)):
            place = f"{table.name}, row {table.columns[0].row_numbers[row]}"
            yield {name: column[row] for name, column in cells.items()} | {"": place}


def _status(row: dict[str, str], column: str) -> str:
    if row[column] not in ("0", "1"):
        raise InputError(
            f"{row['']}, column {quoted(column)}: {quoted(row[column])} is not one of this "
            "study's status codes (1, 0, -8 and -9)."
        )
    return row[column]


def _add_covariates(record: dict[str, str], row: dict[str, str], suffix: str) -> None:
    for name in _COVARIATES:
        if (value := row.get(name + suffix, "")) not in _MISSING:
            record[name] = max(record.get(name, ""), value)
