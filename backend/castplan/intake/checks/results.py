"""Results that cannot be: negative index clients, nobody at risk, and loads that are codes."""

from collections.abc import Iterator

import numpy as np

from castplan.intake.checks.failure import NEVER_ASKED, Failure
from castplan.intake.mapping import Origin, Role
from castplan.intake.reading import ReadTable
from castplan.intake.table import Column, ask_about, ask_of, ask_what_is_meant, distinct_pairs
from castplan.network.evidence import NO, YES
from castplan.network.model import Network
from castplan.text.cells import number, spread_of
from castplan.text.wording import people, quoted

_FEWEST_TO_JUDGE = 3
_FEWEST_WITH_A_NEGATIVE = 20
_IDS_TO_EXAMINE = 500
_MOST_CODES = 30
_HIGHEST_AGE = 120
_SHARE_WITH_ONE_CODE = 0.05


def negative_index_clients(read: ReadTable, network: Network) -> Iterator[Failure]:
    for rows in read.records.people:
        if rows.end != Role.SOURCE or read.table.row not in ("contact", "pair"):
            continue
        is_register = read.table.row == "contact" or rows.live_with_hiv
        is_register |= network.choices.reading.get("assume_status") == "positive"
        for status in rows.all(Role.STATUS) if is_register else ():
            negative = rows.ids.take(status.cells.among(["negative"]))
            if count := _with_hiv(negative, network).count(YES if rows.live_with_hiv else NO):
                problem = f"makes {people(count)} HIV-negative, though they are index clients. "
                problem += "It may hold their contacts' results."
                yield Failure(
                    ask_about(status.written, problem, Role.TARGET_STATUS, Role.SOURCE_STATUS)
                )


def no_contact_at_risk(read: ReadTable, network: Network) -> Iterator[Failure]:
    table = read.table
    if table.row not in ("contact", "pair") or table.get(Role.DISTANCE):
        return
    have_hiv = [has for rows in read.records.contacts for has in _with_hiv(rows.target, network)]
    if len(have_hiv) < _FEWEST_TO_JUDGE or set(have_hiv) != {YES}:
        return
    suspects = [field for field in table.all(Role.STATUS) if field.end == Role.TARGET]
    if not suspects and network.choices.reading.get("assume_status"):
        unread = table.all(Role.IGNORE, Role.ATTRIBUTE)
        suspects = [field for field in unread if 1 < len(field.cells.values) < _MOST_CODES]
    if suspects:
        problem = f"{table.table.name}: every contact is living with HIV, so none is at risk. "
        problem += "Their own results may be in a column that was not read as that."
        columns = [field.written for field in suspects]
        example = f'{{"{columns[0].name}": "target_status"}}, or "source_status", or "ignore"'
        answers = [Role.TARGET_STATUS, Role.SOURCE_STATUS, Role.IGNORE]
        yield Failure(ask_of(columns, problem, example, answers))


def no_negative_contact(read: ReadTable, network: Network) -> Iterator[Failure]:
    table = read.table
    is_large = read.account.gave_a_contact >= _FEWEST_WITH_A_NEGATIVE
    if table.row == "contact" and is_large and not np.any(network.evidence.has_hiv == NO):
        results = [field for field in table.all(Role.STATUS) if field.end == Role.TARGET]
        columns = [field.written for field in results or table.all(Role.SOURCE)]
        problem = f"{table.table.name}: nobody is HIV-negative, though most contacts who are "
        problem += "tested are. Their results may be unread, or read as someone else's."
        yield Failure(ask_of(columns, problem, '{"<header>": "target_status"}'), NEVER_ASKED)


def odd_loads(read: ReadTable) -> Iterator[Failure]:
    for rows in read.records.people:
        for loads in rows.all(Role.VIRAL_LOAD):
            written, copies = loads.written, loads.cells.parsed(number, np.float64)
            has_load = ~loads.cells.among(["", "unknown"])
            is_odd = np.isin(copies % 10, range(1, 9))  # A limit is round, or one under that.
            if (
                has_load.sum() >= _FEWEST_TO_JUDGE
                and np.all(copies[has_load] <= _HIGHEST_AGE)
                and is_odd.any()
            ):
                problem = "has only small figures, which may be ages, months or codes."
                yield Failure(
                    ask_about(written, problem, Role.IGNORE, Role.VIRAL_LOAD.at(loads.end))
                )

            is_odd &= copies > _HIGHEST_AGE
            holders = np.bincount(distinct_pairs(written, rows.ids, is_odd)[0], minlength=1)
            everyone = np.count_nonzero(np.bincount(rows.ids.codes[has_load]))
            if holders.max() < max(_FEWEST_TO_JUDGE, _SHARE_WITH_ONE_CODE * everyone):
                continue
            cell = written.values[int(holders.argmax())]
            if cell not in loads.values | (loads.details.loads or {}):
                problem = f"In column {quoted(written.name)} of {written.table}, "
                problem += (
                    f"{people(int(holders.max()))} have the load {quoted(cell)}. Is it a code?"
                )
                choices = ["not detected", "unknown", "the figure itself"]
                question = ask_what_is_meant(written, [cell], problem, choices, "viral_loads")
                yield Failure(question, tuple(Origin))


def _with_hiv(ids: Column, network: Network) -> list[int]:
    """Whether each of these people has HIV, or of many a sample."""
    numbers = map(network.number_of, spread_of(ids.values, _IDS_TO_EXAMINE))
    return [int(network.evidence.has_hiv[one]) for one in numbers if one is not None]
