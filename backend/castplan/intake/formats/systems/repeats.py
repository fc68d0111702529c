"""A form that is filled in several times for one client, as in REDCap and ODK.

Its rows are either more about the client, such as visits, or each about one of their contacts.
"""

import re
from dataclasses import replace

from castplan.intake.columns.assignment import ABOUT_A_CONTACT, assign_roles
from castplan.intake.columns.vocabulary import SOURCE_WORDS, TARGET_WORDS, roles_for
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.systems.choices import with_cells
from castplan.intake.mapping import Role, ask
from castplan.intake.table import Column, Table
from castplan.text.cells import is_missing, squeezed, words
from castplan.text.wording import counted, quoted

_OF_CONTACTS = re.compile(
    "partner|contact|alter|partenaire|contato|parceir|pareja|elicit|spouse|peer|network|referr"
)
_OF_THE_CLIENT = re.compile(
    "visit|lab|test|follow|result|viral|vl|refill|suivi|consult|seguimi?ento|exam|charge|carga"
)
# "Contact details" and "contact log" are about reaching the client.
_VAGUE = re.compile("contact(detail|info|log|attempt|address)")
_ID_WORDS = frozenset(["id", "code", "uic", "uid", "identifier", "identifiant", "codigo", "number"])
_CODE = re.compile(r"\S*[A-Za-z]\S*\d\S*")


def as_clients(table: Table, ids: Column) -> Table:
    """The main form, which may itself name contacts, as a register does."""
    names_contacts = any(
        Role.TARGET in roles_for(re.sub(r"\d+", "", column.name)) and not column.blank.all()
        for column in table.columns
    )
    return replace(
        table, roles=table.roles | {ids.name: Role.SOURCE if names_contacts else Role.ID}
    )


def as_repeats(
    table: Table, clients: Column, serials: Column, reading: Reading, *, is_nested: bool = False
) -> Table:
    """`table` has only the form's own columns. `serials` tell one client's rows apart."""
    # The key names the form, as a choice for the main form's ids says nothing of this one.
    key = f"{table.key}/{clients.name}"
    role = reading.mapping.columns.get(key) or _likely_role(table, reading, is_nested=is_nested)
    if role is Role.SOURCE:
        return _of_contacts(table, clients, serials, reading)
    if reading.chosen(table.key, clients.name) is Role.SOURCE:
        clients = replace(clients, name="id")
    own = replace(table, columns=[clients, *table.columns], roles={clients.name: Role.ID})
    if role:
        return own
    # Its age and sex, let alone its results, must not be given to the wrong person.
    problem = f"{table.name} repeats, and may be about each client or about their contacts."
    example = f'{{{quoted(key)}: "id"}} if it is about the client, or "source" if it lists contacts'
    return replace(own, doubts=[ask(problem, "columns", example)])


def _likely_role(table: Table, reading: Reading, *, is_nested: bool) -> Role | None:
    """The client's part in a form: its subject, or the source of the contacts that it lists."""
    for column in table.columns:
        chosen = reading.chosen(table.key, column.name)
        if chosen is Role.TARGET or (not chosen and Role.TARGET in roles_for(column.name)):
            return None if is_nested and not chosen else Role.SOURCE
    title = squeezed(table.key)
    of_contacts, of_client = _OF_CONTACTS.search(title), _OF_THE_CLIENT.search(title)
    names_contacts = any(map(_names_a_contact, table.columns))
    if is_nested:
        return Role.ID if of_client else None
    if of_client and not of_contacts:
        return Role.ID
    return Role.SOURCE if (of_contacts or names_contacts) and not _VAGUE.search(title) else None


def people_in(table: Table, reading: Reading) -> Column:
    """Whom each row of a finished repeat is about."""
    roles = {c: reading.chosen(table.key, c.name) or table.roles.get(c.name) for c in table.columns}
    return next((c for c, role in roles.items() if role is Role.TARGET), table.columns[0])


def _of_contacts(table: Table, clients: Column, serials: Column, reading: Reading) -> Table:
    """As a register, in which a header that names neither person is made to name the contact."""
    if reading.chosen(table.key, clients.name) is Role.ID or Role.TARGET in roles_for(clients.name):
        clients = replace(clients, name="index client")
    given = _contact_ids(table, clients, reading)
    made_up = [
        f"{c}-{table.key}-{n}" for c, n in zip(clients.tolist(), serials.tolist(), strict=True)
    ]
    written = given.tolist() if given is not None else [""] * len(clients)
    ids = [other if is_missing(own) else own for own, other in zip(written, made_up, strict=True)]
    targets = with_cells(clients, ids, given.name if given is not None else serials.name)

    others = [_as_contacts(c, table.key, reading) for c in table.columns if c is not given]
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
    roles = {clients.name: Role.SOURCE, targets.name: Role.TARGET}
    return replace(table, columns=[clients, targets, *others], roles=roles, doubts=doubts)


def _contact_ids(table: Table, clients: Column, reading: Reading) -> Column | None:
    whole = replace(table, columns=[clients, *table.columns], roles={clients.name: Role.SOURCE})
    found = assign_roles(whole, reading.mapping).get(Role.TARGET)
    if found is None:
        found = assign_roles(table, reading.mapping).get(Role.ID)
    return found if found in table.columns else None


def _names_a_contact(column: Column) -> bool:
    return bool(set(words(column.name)) & set(TARGET_WORDS.split()))


def _as_contacts(column: Column, key: str, reading: Reading) -> Column:
    names_the_client = set(words(column.name)) & set(SOURCE_WORDS.split())
    is_of_the_tie = set(roles_for(column.name)) & set(ABOUT_A_CONTACT)
    if _names_a_contact(column) or names_the_client or is_of_the_tie:
        return column
    return (
        column
        if reading.chosen(key, column.name)
        else replace(column, name=f"partner {column.name}")
    )


def _could_be_ids(column: Column) -> bool:
    values = [value for value in column.values if value]
    return bool(values) and (
        bool(_ID_WORDS.intersection(words(column.name))) or all(map(_CODE.fullmatch, values))
    )
