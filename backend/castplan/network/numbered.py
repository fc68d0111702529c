"""Ids for contacts whom a register knows only as an index client's first, second and so on."""

_JOIN = " contact "


def numbered_contact(client: str, number: str) -> str:
    return f"{client}{_JOIN}{number}"


def client_of(person: str) -> str:
    """Whose numbered contact this is, or nothing.

    >>> client_of(numbered_contact("A1", "2")), client_of("A1")
    ('A1', '')
    """
    return person.rpartition(_JOIN)[0]


def ordinal_of(contact: str) -> str:
    """Which of their index client's contacts this is."""
    return contact.rpartition(_JOIN)[2]
