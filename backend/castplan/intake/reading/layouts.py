"""The people and contacts in a table, by what each of its rows is about."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from castplan.errors import InputError
from castplan.intake.mapping import (
    ABOUT_A_CONTACT,
    CONTACT_IDS,
    FACTS,
    RESULTS,
    Details,
    Mapping,
    Role,
)
from castplan.intake.reading import ids
from castplan.intake.reading.facts import people_in
from castplan.intake.reading.fields import Field, MappedTable
from castplan.intake.reading.records import ContactList, Records
from castplan.intake.reading.ties import ties_among_people
from castplan.intake.report import Report
from castplan.intake.table import blanked, combined, constant, with_cells
from castplan.network.numbered import numbered_contact
from castplan.text.cells import without_zero_decimals
from castplan.text.ids import without_spelling
from castplan.text.wording import quoted


def records_in(
    table: MappedTable, people: ids.IdLists, mapping: Mapping, report: Report
) -> Records:
    if table.row == "person":
        table = ids.with_sites_in_ids(table)
        if "" in (own := table[Role.ID]).values:
            raise InputError(f"{own.place_of('')}: the id is empty. Fill it in or remove the row.")
        listed = people_in(table, own, None, mapping, report)
        return Records([listed], ties_among_people(table, report))
    records = Records()
    for block in _one_for_each_contact(table, mapping):
        for end in (Role.SOURCE, Role.TARGET):
            block = ids.with_one_id_in_a_cell(block, end, people, report)
        block = _with_contacts_numbered(ids.with_sites_in_ids(block), report)
        for end in (Role.SOURCE, Role.TARGET):
            block = ids.with_gaps_from_other_ids(block, end)
        records += _register(block, mapping, report)
    return records


def _one_for_each_contact(table: MappedTable, mapping: Mapping) -> Iterator[MappedTable]:
    """Contacts that stand side by side, as one ordinary register each, with a field of ids."""
    numbers = sorted({field.details.contact or 0 for field in table.fields} - {0})
    for number in numbers or [0]:
        fields = [field for field in table.fields if field.details.contact in (None, 0, number)]
        block = replace(table, fields=fields)
        if not block.get(*CONTACT_IDS):
            block = replace(block, fields=[*fields, _implied_numbers(block, number, mapping)])
        if number in numbers[1:]:  # What is said of the index client is read once, with the first.
            fields = [
                one for one in block.fields if one.end != Role.SOURCE or one.role is Role.SITE
            ]
            block = replace(block, fields=fields)
            block = block.take(~block.all(*CONTACT_IDS)[0].cells.blank)
        yield block


def _implied_numbers(block: MappedTable, number: int, mapping: Mapping) -> Field:
    """A number for each contact who has no id: that of their columns, or else of their row."""
    source = block[Role.SOURCE]
    if number:
        cells = constant(str(number), like=source)
    else:
        seen, places = Counter[str](), []
        clients = source.rewritten(without_spelling(source.values)) if mapping.loose_ids else source
        for client in clients.tolist():
            seen[client] += 1
            places.append(str(seen[client]))
        cells = with_cells(source, places)
    cells = replace(blanked(cells, ~block.names_a_contact(number)), name="")
    return Field(Role.CONTACT_NUMBER, None, Details(), cells, cells, {})


def _with_contacts_numbered(table: MappedTable, report: Report) -> MappedTable:
    """The table with contact 1 of index client A as "A contact 1"."""
    if not (numbers := table.get(Role.CONTACT_NUMBER)):
        return table
    column = f"Column {quoted(numbers.cells.name)} of" if numbers.cells.name else "The order of"
    report.warn(
        f"{column} {numbers.cells.table} numbers each index client's contacts, so each was read "
        "as a different person. Someone whom two index clients named is counted twice, unless a "
        "second id shows it."
    )
    cells = combined(numbers.cells, table[Role.SOURCE], _contact_of)
    cells = replace(cells, name=cells.name or "Contact number")
    targets = replace(numbers, role=Role.TARGET, cells=cells)
    return replace(table, fields=[targets if one is numbers else one for one in table.fields])


def _contact_of(number: str, client: str) -> str:
    return numbered_contact(client, without_zero_decimals(number)) if number and client else ""


def _register(table: MappedTable, mapping: Mapping, report: Report) -> Records:
    """A row for each contact, with whatever is known of both people."""
    source, target = table[Role.SOURCE], table[Role.TARGET]
    facts = {field.role: field for field in table.all(*ABOUT_A_CONTACT)}
    if kind := table.all(Role.TARGET)[0].details.type or "":
        facts.pop(Role.KIND, None)
    for site in (site for site in table.all(Role.SITE) if site.end in (None, table.subject)):
        facts.setdefault(Role.SITE, site)
    has_hiv = any(map(table.table.is_called, mapping.living_with_hiv))
    is_of_index_clients = has_hiv or table.row in ("contact", "person_with_index_client")
    contacts = ContactList(source, target, facts, table.table.directed, kind, is_of_index_clients)
    own = None if table.row in ("pair", "contact") else table.subject
    if own:  # An empty cell means only that this person named nobody.
        contacts = contacts.take(~source.blank & ~target.blank)
    described = table.all(*FACTS, Role.ATTRIBUTE, Role.OTHER_ID)
    described += [site for site in table.all(Role.SITE) if site.end]
    is_bare = all(field.role is Role.PREP and field.end == Role.TARGET for field in described)
    if is_bare and not own:
        contacts.facts |= {field.role: field for field in described}
        ends = [Role.SOURCE] if has_hiv else []
    else:
        ends = [Role.SOURCE, Role.TARGET]

    # No column is left that could be the contacts' results, so there is nothing to ask.
    has_no_more = bool(table.get(Role.STATUS)) and not table.get(Role.ATTRIBUTE, Role.IGNORE)
    has_no_more &= mapping.assume_status is None
    lists = []
    for end in ends:
        rows = people_in(table, table[end], end, mapping, report)
        is_only_named = not any([*rows.facts, *rows.attributes, *rows.other_ids, *rows.sites])
        is_only_named &= not rows.live_with_hiv
        if is_only_named and (own not in (None, end) or (end is Role.TARGET and has_no_more)):
            continue
        rows.needs_status = not own and bool(table.all(*RESULTS))
        # That index clients are positive says nothing of their contacts.
        rows.is_spared_assumptions = (
            end is Role.TARGET
            and mapping.assume_status not in (None, "negative", "unknown")
            and not any(field.end == Role.SOURCE for field in table.all(Role.STATUS))
        )
        lists.append(rows.take(~rows.ids.blank) if rows.ids.blank.any() else rows)
    return Records(lists, [contacts])
