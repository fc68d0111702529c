"""The columns that go with a result: its date, its sign and its unit."""

import datetime
from collections.abc import Container

from castplan.intake.drafting.described import Described, DescribedTable, RoleClaim
from castplan.intake.drafting.entries import ColumnEntry
from castplan.intake.drafting.headers import WHEN, Header, as_written
from castplan.intake.drafting.people import RowPerson
from castplan.intake.drafting.rules import Certainty
from castplan.intake.drafting.words import Topic
from castplan.intake.mapping import DATES, IDS, LOADS, RESULTS, STAGES, Role
from castplan.intake.reading.dates import days
from castplan.intake.report import Advised
from castplan.text.wording import listed, quoted

ROLES = (*DATES, Role.LOAD_SIGN, Role.LOAD_UNIT, Role.YEAR, Role.MONTH)

_FIGURES = (*LOADS, Role.TEST_RESULT)
_DATED = (*RESULTS, Role.TEST_RESULT)
_OF_AN_OUTCOME = Topic.OUTCOME, Topic.CARE, Topic.LEFT, Topic.TRANSFER
# Under a header that says nothing, an earlier date is more likely a birth than a result.
_EARLIEST_LIKELY_RESULT = datetime.date(2012, 1, 1).toordinal()


def attach(
    table: DescribedTable,
    claims: dict[Described, RoleClaim],
    entries: list[ColumnEntry],
    named: dict[Described, RowPerson],
) -> dict[Described, RowPerson | None]:
    """The columns that have something to go with. Each is noted in that thing's details."""
    first = next(entry.person for entry in entries if entry.role in (Role.ID, Role.SOURCE))
    found = _signs_and_units(claims, entries, named)
    found |= _dates(table, {o: c for o, c in claims.items() if c.role in DATES}, entries, named)
    if not any(claims[one].role in DATES for one in found):
        found |= _year_and_month(table, claims, entries)
    for entry in entries:
        if entry.role in (*_DATED, *STAGES):
            entry.details.setdefault("date", "")
    # An export dates the "suppressed" of a status in a column of its own.
    alone = (
        o
        for o, c in claims.items()
        if o.given or (c.role is Role.SUPPRESSED_DATE and o.header.is_exact)
    )
    return {one: named.get(one, first) for one in alone} | found


def _nearest(one: Described, entries: list[ColumnEntry]) -> ColumnEntry:
    """Of two as near, the one before."""
    return min(entries, key=lambda entry: abs(entry.of.place - one.place + 0.25))


def _signs_and_units(
    claims: dict[Described, RoleClaim],
    entries: list[ColumnEntry],
    named: dict[Described, RowPerson],
) -> dict[Described, RowPerson | None]:
    found = {}
    for role, detail in ((Role.LOAD_SIGN, "sign"), (Role.LOAD_UNIT, "unit")):
        for one in (one for one, claim in claims.items() if claim.role is role):
            loads = [
                e for e in entries if e.role in _FIGURES and named.get(one, e.person) is e.person
            ]
            for scale in {
                load.role for load in loads
            }:  # One sign serves copies and their logarithm.
                alike = [load for load in loads if load.role is scale]
                load = _nearest(one, alike)
                found[one], load.details[detail] = load.person, one.name
                if len(alike) > 1:
                    load.guess(f"{quoted(one.name)} stands nearest to it", **{detail: one.name})
                    for other in alike:
                        other.details.setdefault(detail, "")
    return found


def _dates(
    table: DescribedTable,
    claims: dict[Described, RoleClaim],
    entries: list[ColumnEntry],
    named: dict[Described, RowPerson],
) -> dict[Described, RowPerson | None]:
    """Pair each column of dates with one result, and let a lone result share its person's date."""
    is_register = any(entry.role is Role.SOURCE for entry in entries)
    by_name = {one.name: one for one in claims}
    paired = {e: by_name[name] for e in entries if (name := e.of.details.date) in by_name}
    for one in sorted(claims, key=lambda one: _precedence(one, entries)):
        if one in paired.values():
            continue
        fitting = _fitting(one, claims[one], entries, named.get(one), is_register)
        stages = [e for e in entries if _may_date_a_stage(one, e, named.get(one))]
        free = _undated(fitting, paired) or _undated(stages, paired)
        if not free:
            continue
        entry = _nearest(one, free)
        is_vague = claims[one].certainty is Certainty.FALLBACK and not _is_named_for(one, entry)
        if is_vague and one.header.has(Topic.LATER):  # The last result may be from long before.
            table.remarks.append(
                Advised.of(
                    f"In {table.table.name}, {quoted(one.name)} was not taken for the date of "
                    f"{quoted(entry.of.name)}.",
                    'If it is, give it the role "date".',
                )
            )
            continue
        paired[entry], entry.details["date"] = one, one.name
        if is_vague or sum(other.role is entry.role for other in free) > 1:
            entry.guess(f"its date was taken from {quoted(one.name)}, beside it", date=one.name)
        if is_vague or (one.header.has(Topic.VISIT) and entry.of.header.has(Topic.LATER)):
            table.remarks.append(
                f"In {table.table.name}, {quoted(one.name)} was taken for the date of "
                f"{quoted(entry.of.name)}, which it stands beside."
            )
    for entry in entries:
        is_alone = sum(e.role is entry.role and e.person is entry.person for e in entries) == 1
        if entry.role in _DATED and entry not in paired and (is_alone or entry.role not in RESULTS):
            shared = [
                one
                for dated, one in paired.items()
                if dated.person is entry.person and _may_share(entry, dated, one, claims[one].role)
            ]
            if shared:
                entry.details["date"] = min(shared, key=lambda o: claims[o].role is Role.DATE).name
    for entry in _undated(entries, paired):
        for one in (one for one in paired.values() if _is_the_rows_date(one)):
            if _may_date_a_stage(one, entry, named.get(one)) and not is_register:
                entry.details["date"] = one.name
    return {one: entry.person for entry, one in paired.items()}


def _undated(entries: list[ColumnEntry], paired: Container[ColumnEntry]) -> list[ColumnEntry]:
    return [entry for entry in entries if entry not in paired and entry.of.details.date is None]


def _is_the_rows_date(dates: Described) -> bool:
    return dates.header.is_about(Topic.DATE, beside=(Topic.VISIT,))


def _may_date_a_stage(dates: Described, entry: ColumnEntry, person: RowPerson | None) -> bool:
    """Whether dates that no result has taken could be those of this column of stages."""
    if entry.role not in STAGES or person not in (None, entry.person) or entry.of.cells.are_ticks:
        return False
    if dates.header.has(Topic.TEST, Topic.SAMPLE, Topic.LOAD, Topic.HIV, Topic.DIAGNOSIS):
        return False
    is_of_status = dates.header.is_about(Topic.STATUS, beside=(Topic.DATE, *WHEN))
    return dates.is_given(Role.DATE) or _is_the_rows_date(dates) or is_of_status


def _may_share(entry: ColumnEntry, dated: ColumnEntry, dates: Described, role: Role) -> bool:
    """Whether a result with no date of its own takes that of another in its row."""
    if dated.role in STAGES or role is Role.SUPPRESSED_DATE:
        return False
    if entry.role is Role.STATUS:
        is_of_the_load = (entry.end and dated.role in LOADS) or as_written(dates.name) != dates.name
        return role is Role.DATE and not is_of_the_load
    # The day of a diagnosis says nothing of when a load was measured.
    is_of_diagnosis = dates.header.has(Topic.HIV, Topic.DIAGNOSIS) and not dates.header.has(
        Topic.TEST, Topic.LOAD
    )
    return not is_of_diagnosis


def _fitting(
    one: Described,
    claim: RoleClaim,
    entries: list[ColumnEntry],
    person: RowPerson | None,
    is_register: bool,
) -> list[ColumnEntry]:
    """The results that these dates could belong to, by what both headers say."""
    header = one.header
    own = [entry for entry in entries if person in (None, entry.person)]
    dated = [entry for entry in own if entry.role in (*_DATED, *STAGES)]
    if by_name := [entry for entry in dated if _is_named_for(one, entry)]:
        return by_name
    if claim.role is Role.SUPPRESSED_DATE:
        return [entry for entry in own if entry.role is Role.SUPPRESSED]
    if claim.role is Role.DATE and header.has(*_OF_AN_OUTCOME) and not header.has(Topic.TEST):
        is_of_status = header.has(Topic.OUTCOME, Topic.RESULT, Topic.LEFT, Topic.TRANSFER)
        return [entry for entry in own if entry.role in STAGES and is_of_status]
    results = [entry for entry in own if entry.role in _DATED]
    if claim.role is Role.VIRAL_LOAD_DATE:
        loads = [entry for entry in results if entry.role in _FIGURES]
        results = loads or [entry for entry in results if entry.role is Role.SUPPRESSED]
    elif header.has(Topic.HIV, Topic.DIAGNOSIS):
        results = [entry for entry in results if entry.role is Role.STATUS] or results
    beside = [entry for entry in results if abs(entry.of.place - one.place) == 1]
    if claim.certainty is Certainty.FALLBACK:
        is_recent = one.cells.most(lambda cell: days(cell) > _EARLIEST_LIKELY_RESULT)
        is_open = header.keeps_to(Topic.DATE, Topic.VISIT, Topic.PERSON, *WHEN) and is_recent
        return [e for e in beside if e.role in _FIGURES and is_open and _is_filled_with(one, e)]
    if is_register and claim.role is Role.DATE and person is None and not one.given:
        before = [e.person for e in entries if e.role in IDS and e.of.place < one.place]
        in_block = [e for e in results if e.role is Role.STATUS and [e.person] == before[-1:]]
        results = beside or (in_block if header.has(Topic.TEST) else [])
    alike = [entry for entry in results if _when(entry.of.header) == _when(header)]
    return alike if alike and any(_when(header)) else results


def _is_filled_with(dates: Described, entry: ColumnEntry) -> bool:
    """Whether at least half the results would have a date."""
    has_result = ~entry.column.blank
    return bool(2 * (has_result & ~dates.column.blank).sum() >= has_result.sum())


def _is_named_for(dates: Described, entry: ColumnEntry) -> bool:
    """Whether the header is the result's own with a word for a date, as "Date of last VL" is."""
    own, theirs = (
        {term.spelling for term in h.terms if term.topics.isdisjoint([Topic.DATE, Topic.FILLER])}
        for h in (dates.header, entry.of.header)
    )
    return bool(own) and own == theirs and dates.header.number == entry.of.header.number


def _when(header: Header) -> tuple[frozenset[Topic], int | None]:
    return header.topics & set(WHEN), header.number


def _precedence(one: Described, entries: list[ColumnEntry]) -> tuple[bool, ...]:
    """The day that the sample was taken counts before the day that its result came."""
    header = one.header
    return (
        not one.given,
        not (header.has(Topic.LOAD) or one.is_given(Role.VIRAL_LOAD_DATE)),
        not header.has(Topic.HIV),
        not header.has(Topic.SAMPLE),
        not header.has(Topic.TEST),
        not any(_is_named_for(one, entry) for entry in entries),
        bool(header.unknown) or header.has(Topic.VISIT),
    )


def _year_and_month(
    table: DescribedTable, claims: dict[Described, RoleClaim], entries: list[ColumnEntry]
) -> dict[Described, RowPerson | None]:
    years, months = (
        next((one for one, claim in claims.items() if claim.role is role), None)
        for role in (Role.YEAR, Role.MONTH)
    )
    is_a_list = any(entry.role is Role.ID for entry in entries)
    if not (years and months and is_a_list and any(entry.role in _FIGURES for entry in entries)):
        return {}
    table.remarks.append(
        f"In {table.table.name}, {listed([years.name, months.name])} were taken for the date of "
        "each result, as the first day of that period."
    )
    for entry in (entry for entry in entries if entry.role in _DATED):
        entry.details["date"] = years.name
    return dict.fromkeys([years, months])
