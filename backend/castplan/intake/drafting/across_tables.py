"""What is drafted or asked of whole tables: who lives with HIV, and how ids are to be taken."""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from castplan.errors import InputError
from castplan.intake.drafting.described import BY_THE_USER, by_a_guess
from castplan.intake.drafting.entries import Resolved
from castplan.intake.drafting.headers import header_of
from castplan.intake.drafting.words import Topic, sense_of
from castplan.intake.known_ids import KnownIds
from castplan.intake.mapping import (
    CONTACT_IDS,
    LOADS,
    OF_A_SURVEY,
    RESULTS,
    Basis,
    Mapping,
    Origin,
    Role,
    ask,
)
from castplan.intake.reading.dates import month_in
from castplan.intake.table import are_of_one_form
from castplan.network.model import Network
from castplan.network.numbered import client_of
from castplan.network.sites import site_key
from castplan.text.cells import squeezed, words
from castplan.text.wording import quoted

_FIRST = re.compile(r"\D*+0*1")
_UNNAMED_SHEET = re.compile(r"(sheet|feuil|feuille|folha|planilha|hoja|page|table|part)?\d*")
_NAMED_FOR_A_DAY = re.compile(r"\D+ \d\d? (de |of )?[^\W\d]+")  # as "CS 1 de Maio" is
_PERIOD = re.compile(
    r"(19|20)\d\d|(q|t|fy|quarter|trimestre|month|week|round|wave)\d+|baseline|follow(up)?"
)


def living_with_hiv(one: Resolved, tables: list[Resolved], mapping: Mapping) -> Basis | None:
    """Why everyone in a table, or each index client, has HIV, if they do."""
    table, first = one.described, one.people.first
    if any(map(table.table.is_called, mapping.living_with_hiv)):
        return BY_THE_USER
    # A list that the user gave leaves nothing to guess, unless it was made for other files.
    if "living_with_hiv" in mapping.model_fields_set and (table.row or not mapping.tables):
        return None
    own = [entry for entry in one.entries if entry.person is first]
    statuses = [entry.basis.origin for entry in own if entry.role is Role.STATUS]
    if table.living_with_hiv and set(statuses) <= {Origin.PROFILE}:
        return table.living_with_hiv
    has_loads = any(entry.role in (*LOADS, Role.SUPPRESSED) for entry in own)
    is_in_care = first.role is Role.SOURCE and first.header.has(Topic.INDEX)
    is_in_care |= first.role is Role.ID and any(
        column.header.has(Topic.CARE) and column.header.has(Topic.START) for column in table.columns
    )
    if mapping.assume_status or statuses or not (has_loads and is_in_care):
        return None
    with_status = KnownIds(
        other.own_ids.column.values
        for other in tables
        if any(status.person is other.people.first for status in other.all(Role.STATUS))
    )
    if with_status.share_of(one.own_ids.of.cells.values) > 0.5:
        return None
    table.remarks.append(
        f"Counted as living with HIV: the {'index clients' if one.people.contacts else 'people'} "
        f"of {table.table.name}, which follows their viral loads but gives no status."
    )
    return by_a_guess("it follows their viral loads, and gives no status")


def sheets_that_are_sites(tables: list[Resolved], earlier: Network | None) -> list[str]:
    """The names of the sheets with no column of sites, if each is likely to be one site's."""
    sheets = [one for one in tables if one.table.is_sheet and not one.all(Role.SITE, Role.ID_SITE)]
    titles = [one.table.title for one in sheets]
    if earlier and earlier.sites:
        known = set(map(site_key, earlier.sites.values))
        are_sites = 2 * len(known.intersection(map(site_key, titles))) > len(titles)
    else:
        headers = [[column.name for column in one.table.columns] for one in sheets]
        are_alike = all(are_of_one_form(own, headers[0]) for own in headers)
        are_sites = len(set(titles)) > 1 and are_alike and all(map(_may_name_a_site, titles))
    return [one.table.name for one in sheets if are_sites]


def _may_name_a_site(title: str) -> bool:
    """
    >>> [_may_name_a_site(t) for t in ("Lake clinic", "CS 1 de Maio", "Sheet2", "Q2", "Children")]
    [True, True, False, False, False]
    """
    is_a_period = _names_a_period(title) and not _NAMED_FOR_A_DAY.fullmatch(title)
    if is_a_period or _UNNAMED_SHEET.fullmatch(squeezed(title)):
        return False
    is_a_group = sense_of(title, "female", "male") or not header_of(title).unknown
    return header_of(title).has(Topic.SITE) or not is_a_group


def questions_about_ids(
    tables: list[Resolved], mapping: Mapping, held_ids: Sequence[str]
) -> Iterator[InputError]:
    if mapping.ids_by_sheet is None and not mapping.trust_ids:
        yield from _if_each_starts_at_one(tables)
    for one in tables:
        is_by_row = any(not c.ids and not c.number for c in one.people.contacts)
        if is_by_row and any(map(client_of, held_ids)):  # A row's place may change between files.
            yield InputError(
                f"{one.table.name}: nothing says which of an index client's stored contacts "
                'each row is about. Add a column "Contact number", with the numbers that they have '
                "in the network, or upload the file as a new network."
            )
        if mapping.fill_down is None and one.people.subject is None:
            source, theirs = one.own_ids.column, one.all(*CONTACT_IDS)
            theirs = theirs or [entry for entry in one.entries if entry.end is Role.TARGET]
            gaps = source.blank & np.any([~entry.column.blank for entry in theirs], axis=0)
            for other in one.beside(one.own_ids, Role.OTHER_ID):
                gaps &= other.column.blank
            if gaps.any():
                yield ask(
                    f"{source.place(int(gaps.argmax()))}: the id is empty, but the row names a "
                    "contact.",
                    "fill_down",
                    "true to use the id from the row above, or false to leave such contacts out",
                )


def _if_each_starts_at_one(tables: list[Resolved]) -> Iterator[InputError]:
    """Sheets for each quarter do hold the same people, and so do a list and its contacts."""
    firsts = [
        (one.table, set(filter(_FIRST.fullmatch, one.own_ids.column.values)))
        for one in (tables if len(tables) > 1 else [])
        if (one.people.contacts or one.all(*OF_A_SURVEY)) and one.all(*RESULTS)
        if not (one.all(Role.ID_SITE) or one.table.guessed or _names_a_period(one.table.title))
    ]
    for (one, first), (other, others) in combinations(firsts, 2):
        shared = sorted(first & others)
        are_sheets = one.is_sheet and other.is_sheet
        if shared and one.key != other.key and (are_sheets or shared[0].isdecimal()):
            yield ask(
                f"{one.name} and {other.name} each number their people from {quoted(shared[0])}. "
                "Is that one person, or a different one in each?",
                "ids_by_sheet",
                "true if each sheet or file numbers its own people, or false if they are the same",
            )
            return


def _names_a_period(name: str) -> bool:
    """
    >>> [_names_a_period(name) for name in ("Quarter 2", "Mars", "register_2025", "Lake")]
    [True, True, True, False]
    """
    parts = words(name)
    return any(map(month_in, parts)) or any(map(_PERIOD.fullmatch, [*parts, "".join(parts)]))
