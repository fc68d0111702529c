"""Make each cell of ids name one person: not nobody, not several, and not someone elsewhere."""

import re
from dataclasses import replace

import numpy as np

from castplan.errors import InputError
from castplan.intake.columns.known_ids import CODE, SEPARATOR, KnownIds
from castplan.intake.columns.mapped import CONTACT_IDS, RESULTS, MappedTable
from castplan.intake.mapping import Mapping, Role, ask
from castplan.intake.report import Report
from castplan.intake.table import Column, blanked, combined
from castplan.intake.values.placeholders import codes_for_nobody, placeholders_among
from castplan.network.labels import labels_of
from castplan.network.numbered import numbered_contact
from castplan.text.cells import is_missing, without_zero_decimals
from castplan.text.wording import counted, quoted

_MAY_HOLD_SEVERAL = re.compile(r"[;,|&+/ \n]")
_WEAK_SEPARATOR = re.compile(r"\s*/\s*|\s+")


def filled_down(table: MappedTable, mapping: Mapping) -> MappedTable:
    """Paper registers name an index client once, above all their contacts."""
    if not table.lists_contacts or table.roster is not None:
        return table
    source = table[Role.SOURCE]
    gaps = source.blank & np.any([~ids.blank for ids in table.all(*CONTACT_IDS)], axis=0)
    if not gaps.any() or mapping.fill_down is False:
        return table
    if mapping.fill_down is None:
        raise ask(
            f"{source.place(int(gaps.argmax()))}: the id is empty, but the row names a contact.",
            "fill_down",
            "true to use the id from the row above, or false to leave such contacts out",
        )
    above = np.maximum.accumulate(np.where(gaps, 0, np.arange(len(source))))
    filled = {
        column: replace(column.take(above), row_numbers=column.row_numbers)
        for column in (source, *table.all(Role.ID_SITE))
    }
    return table.with_columns(filled)


def without_placeholders(table: MappedTable, listed: KnownIds, report: Report) -> MappedTable:
    """ "Unknown" is nobody. `listed` are the people of the lists of people and of the network."""
    if table.lists_contacts:
        sources, new = table[Role.SOURCE], {}
        for ids in table.all(Role.SOURCE, *CONTACT_IDS):
            nobody = {cell for cell in placeholders_among(ids.values) if cell not in listed}
            # As a contact, "NA" means that none was named, unless an index client has that id.
            if ids is not sources and table.owners:
                missing = {cell for cell in ids.values if cell and is_missing(cell)}
                nobody |= {cell for cell in missing if cell not in listed} - set(sources.values)
            if ids is not sources and listed and not table.owners:
                nobody |= {
                    c for c in codes_for_nobody(ids.values, listed) if c not in sources.values
                }
            if nobody:
                new[ids] = blanked(ids, ids.among(nobody))
        return table.with_columns(new) if new else table

    if not table.has(Role.ID) or not (found := placeholders_among((ids := table[Role.ID]).values)):
        return table
    if (rows := ids.among(found)).sum() <= 1:
        report.warn(
            f'In {ids.table}, an id such as "Unknown" is listed once, and was read as one person.'
        )
        return table
    report.warn(
        f'Left out of {ids.table}: {counted(int(rows.sum()), "row")} with an id such as "Unknown".'
    )
    return table.take(~rows)


def with_sites_in_ids(table: MappedTable) -> MappedTable:
    """Where each site numbers its own people, 1 at Hill becomes Hill-1."""
    if (sites := table.get(Role.ID_SITE)) is None:
        return table
    new = {}
    for ids in table.all(Role.ID, Role.SOURCE, Role.TARGET, Role.RECRUITER):
        if (lacking := sites.blank & ~ids.blank).any():
            raise InputError(f"{sites.place(int(lacking.argmax()))}: an id needs its site.")
        new[ids] = combined(ids, sites, _at_site)
    return table.with_columns(new)


def _at_site(person: str, site: str) -> str:
    is_seed = is_missing(person) or person.lower() == "seed"
    return person if is_seed else f"{site}-{without_zero_decimals(person)}"


def with_numbered_contacts(table: MappedTable, report: Report) -> MappedTable:
    """Contact 1 of index client A becomes "A contact 1"."""
    if not table.has(Role.SOURCE, Role.CONTACT_NUMBER):
        return table
    new = {}
    for numbers in table.all(Role.CONTACT_NUMBER):
        new[numbers] = combined(numbers, table[Role.SOURCE], _contact_of)
        report.warn(
            f"Column {quoted(numbers.name)} of {numbers.table} numbers each index client's "
            "contacts, so each was read as a different person. Someone whom two index clients "
            "named is counted twice."
        )
    table = table.with_columns(new)
    table.roles |= dict.fromkeys(new.values(), Role.TARGET)
    return table


def _contact_of(number: str, client: str) -> str:
    return numbered_contact(client, without_zero_decimals(number)) if number and client else ""


def with_one_id_in_a_cell(
    table: MappedTable, end: Role, known: KnownIds, listed: KnownIds, report: Report
) -> MappedTable:
    """A row that names "P19; P25" becomes a row for each."""
    ids = table[end]
    if not _MAY_HOLD_SEVERAL.search("".join(ids.values)):
        return table
    parts = [[cell] if cell in listed else _ids_in(cell, ids, known) for cell in ids.values]
    sizes = np.array(list(map(len, parts)), np.intp)
    if not (several := sizes[ids.codes] > 1).any():
        return table
    for results in (c for c in table.all(*RESULTS) if table.owners.get(c) is ids):
        if (at_odds := several & ~results.parsed(is_missing, np.bool_)).any():
            row = int(at_odds.argmax())
            raise InputError(
                f"{ids.place(row)}: {quoted(ids[row])} names several people, who cannot share the "
                f"one result in {quoted(results.name)}. Give each a row of their own."
            )
    report.warn(
        f"Read as several people: {counted(int(several.sum()), 'cell')} in column "
        f"{quoted(ids.name)} of {ids.table}."
    )
    longer = table.take(np.repeat(np.arange(len(ids)), sizes[ids.codes]))
    cells = labels_of([part for code in ids.codes.tolist() for part in parts[code]])
    single = replace(longer[end], values=cells.values, codes=cells.codes)
    return longer.with_columns({longer[end]: single})


def _ids_in(cell: str, column: Column, known: KnownIds) -> list[str]:
    if not _MAY_HOLD_SEVERAL.search(cell) or without_zero_decimals(cell) != cell:
        return [cell]
    if "\n" in cell:  # Unless each line is an id, a stray quotation mark has joined some rows.
        lines = [line.strip() for line in cell.splitlines() if line.strip()]
        return lines if all(map(known.has_the_like_of, lines)) else [cell]
    parts = [part for part in SEPARATOR.split(cell) if part]
    is_a_list = ";" in cell or "|" in cell or all(CODE.fullmatch(part) for part in parts)
    if len(parts) > 1 and (is_a_list or any(map(known.has_the_like_of, parts))):
        if all(map(known.has_the_like_of, parts)) or not any(" " in part for part in parts):
            return parts
        raise InputError(
            f"{column.place_of(cell)}: {quoted(cell)} is neither one id nor a list of ids. Write "
            "the ids alone, with semicolons between them."
        )
    # A slash or a space may well be part of one id, as in 12/2024.
    parts = _WEAK_SEPARATOR.split(cell)
    are_ids = all(map(known.has_the_like_of, parts)) and not any(map(str.isdecimal, parts))
    return parts if are_ids else [cell]
