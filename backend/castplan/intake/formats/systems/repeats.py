"""A form that is filled in several times for one client, as in REDCap and ODK.

Its rows are either more about the client, such as visits, or each about one of their contacts.
"""

import re
from collections import defaultdict
from dataclasses import replace

from castplan.intake.drafting import columns_holding, roles_in, roles_named_by
from castplan.intake.drafting.headers import header_of, topics_of_a_title
from castplan.intake.drafting.words import Topic
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.records import column_called
from castplan.intake.formats.systems.choices import with_cells
from castplan.intake.mapping import ABOUT_A_CONTACT, DATES, FACTS, Role, ask
from castplan.intake.table import Column, Table
from castplan.text.cells import is_missing
from castplan.text.wording import counted, quoted

INDEX_CLIENT = "index client"

_CODE = re.compile(r"[^\sA-Za-z]*[A-Za-z][^\s\d]*\d\S*")


def as_clients(table: Table, ids: Column) -> Table:
    """The main form, which may itself name contacts, as a register does."""
    names_contacts = any(
        Role.TARGET in roles_named_by(re.sub(r"\d+", "", column.name)) and not column.blank.all()
        for column in table.columns
    )
    return replace(
        table, roles=table.roles | {ids.name: Role.SOURCE if names_contacts else Role.ID}
    )


def as_repeats(
    table: Table, clients: Column, serials: Column, reading: Reading, *, is_nested: bool = False
) -> Table:
    """`table` has only the form's own columns. `serials` tell one client's rows apart."""
    # A choice for the main form's column of ids says nothing of this form, unless it names it.
    key, is_own_column = f"{table.key}/{clients.name}", clients.name == INDEX_CLIENT
    role = (
        reading.chosen(table.key, clients.name)
        if is_own_column
        else reading.mapping.columns.get(key)
    )
    role = role or _likely_role(table, reading, is_nested=is_nested)
    if role is Role.SOURCE:
        return _as_guessed(_of_contacts(table, clients, serials, reading), "contacts")
    if reading.chosen(table.key, clients.name) is Role.SOURCE:
        clients = replace(clients, name="id")
    own = replace(table, columns=[clients, *table.columns], roles={clients.name: Role.ID})
    if role:
        return _as_guessed(own, "the client")
    # Its age and sex, let alone its results, must not be given to the wrong person.
    problem = f"{table.name} repeats, and may be about each client or about their contacts."
    example = f'{{{quoted(key)}: "id"}} if it is about the client, or "source" if it lists contacts'
    return replace(own, doubts=[ask(problem, "columns", example)])


def with_clients_sites(form: Table, main: Table, reading: Reading) -> Table:
    """A form of contacts with each client's site beside it, as a register's row would have it."""
    if form.roles[form.columns[0].name] is not Role.SOURCE:
        return form
    roles = roles_in(main, reading.mapping)
    site = next((column for column, role in roles.items() if role is Role.SITE), None)
    if site is None or column_called(form, site.name) is not None:
        return form
    ids = next(column for column, role in roles.items() if role in (Role.ID, Role.SOURCE))
    site_of = {one: cell for one, cell in zip(ids.tolist(), site.tolist(), strict=True) if cell}
    sites = replace(form.columns[0].restated(lambda one: site_of.get(one, "")), name=site.name)
    # A site that is only guessed is left to be guessed here too, so that a planner is shown it.
    is_given = site.name in main.roles or reading.chosen(main.key, site.name)
    given = {site.name: Role.SITE} if is_given else {}
    return replace(form, columns=[*form.columns, sites], roles=form.roles | given)


def _as_guessed(form: Table, about: str) -> Table:
    """The form with its first role marked as a guess, since no export says whom a form is about."""
    reason = f"by its name and its columns, the form is about {about}"
    return replace(form, guessed={form.columns[0].name: reason})


def _likely_role(table: Table, reading: Reading, *, is_nested: bool) -> Role | None:
    """The client's part in a form: its subject, or the source of the contacts that it lists."""
    for column in table.columns:
        chosen = reading.chosen(table.key, _as_contacts(column, table.key, reading).name)
        if chosen is Role.TARGET or (not chosen and Role.TARGET in roles_named_by(column.name)):
            return None if is_nested and not chosen else Role.SOURCE
    title = topics_of_a_title(table.key)
    of_contacts, of_client = Topic.PARTNER in title, Topic.VISIT in title
    names_contacts = any(map(_names_a_contact, table.columns))
    if Topic.RELATIVE in title:
        return None
    if is_nested:
        return Role.ID if of_client else None
    if of_client and not of_contacts:
        return None if names_contacts else Role.ID
    return (
        Role.SOURCE if (of_contacts or names_contacts) and Topic.CONTACTING not in title else None
    )


def is_about_others(title: str) -> bool:
    """Whether the name of a form or a field speaks of the client's contacts or relatives."""
    return not topics_of_a_title(title).isdisjoint([Topic.PARTNER, Topic.RELATIVE])


def people_in(table: Table, reading: Reading) -> Column:
    """Whom each row of a finished repeat is about."""
    roles = {c: reading.chosen(table.key, c.name) or table.roles.get(c.name) for c in table.columns}
    return next((c for c, role in roles.items() if role is Role.TARGET), table.columns[0])


def _of_contacts(table: Table, clients: Column, serials: Column, reading: Reading) -> Table:
    """As a register, in which a header that names neither person is made to name the contact."""
    if reading.chosen(table.key, clients.name) is Role.ID or Role.TARGET in roles_named_by(
        clients.name
    ):
        clients = replace(clients, name=INDEX_CLIENT)
    columns = [_as_contacts(column, table.key, reading) for column in table.columns]
    chosen = _chosen_for_contacts(table, reading)
    given = _contact_ids(replace(table, columns=columns, roles=chosen), clients, reading)
    made_up = [
        f"{c}-{table.key}-{n}" for c, n in zip(clients.tolist(), serials.tolist(), strict=True)
    ]
    is_numbered = given is not None and _only_counts(given, clients)
    written = [""] * len(clients) if given is None or is_numbered else given.tolist()
    ids = [other if is_missing(own) else own for own, other in zip(written, made_up, strict=True)]
    targets = with_cells(clients, ids, given.name if given is not None else serials.name)

    others = [column for column in columns if column is not given]
    doubts = []
    could_be_ids = [c for c in others if _could_be_ids(c) and not reading.chosen(table.key, c.name)]
    if given is None and could_be_ids and not reading.chosen(table.key, serials.name):
        name = quoted(could_be_ids[0].name)
        problem = f"{table.name}: column {name} may hold the ids of the contacts."
        doubts.append(ask(problem, "columns", f'{{{name}: "target"}}, or "ignore"'))
    elif count := sum(map(is_missing, written)):
        reading.warn(
            f"In {table.name}, {counted(count, 'contact')} had no id, and each was taken to be a "
            "different person. Someone whom two clients named is then counted twice."
        )
    roles = chosen | {clients.name: Role.SOURCE, targets.name: Role.TARGET}
    return replace(table, columns=[clients, targets, *others], roles=roles, doubts=doubts)


def _contact_ids(table: Table, clients: Column, reading: Reading) -> Column | None:
    roles = table.roles | {clients.name: Role.SOURCE}
    whole = replace(table, columns=[clients, *table.columns], roles=roles)
    found = columns_holding(whole, reading.mapping, Role.TARGET)
    found = found or columns_holding(table, reading.mapping, Role.ID)
    return next((column for column in found if column in table.columns), None)


def _only_counts(column: Column, clients: Column) -> bool:
    """A number that starts again at 1 for each client is not a person."""
    numbers = defaultdict(list)
    for client, cell in zip(clients.tolist(), column.tolist(), strict=True):
        numbers[client].append(cell)
    starts_again = all(own == [str(n + 1) for n in range(len(own))] for own in numbers.values())
    return starts_again and not header_of(column.name).has(Topic.ID)


def _names_a_contact(column: Column) -> bool:
    return header_of(column.name).has(Topic.PARTNER)


def _as_contacts(column: Column, key: str, reading: Reading) -> Column:
    names_the_client = header_of(column.name).has(Topic.INDEX)
    is_of_the_tie = set(roles_named_by(column.name)) & set(ABOUT_A_CONTACT)
    renamed = replace(column, name=f"partner {column.name}")
    if reading.chosen(key, renamed.name):
        return renamed
    # The main form may have the same header, and "status" chosen for it is not the client's here.
    if chosen := reading.chosen(key, column.name):
        is_ambiguous = chosen in (Role.ID, Role.ATTRIBUTE, *FACTS, *DATES)
        return renamed if is_ambiguous else column
    return column if _names_a_contact(column) or names_the_client or is_of_the_tie else renamed


def _chosen_for_contacts(table: Table, reading: Reading) -> dict[str, Role]:
    """What was chosen for a person, as it applies to the contact under the column's new name."""
    of_target = {r.removeprefix("target_"): r for r in Role if r.startswith("target_")}
    of_target |= {"id": Role.TARGET, "attribute": Role.ATTRIBUTE}
    return {
        _as_contacts(column, table.key, reading).name: of_target[chosen]
        for column in table.columns
        if (chosen := reading.chosen(table.key, column.name)) and chosen in of_target
    }


def _could_be_ids(column: Column) -> bool:
    values = [value for value in column.values if value]
    return bool(values) and (
        header_of(column.name).has(Topic.ID, Topic.NUMBER) or all(map(_CODE.fullmatch, values))
    )
