"""Reaching someone about PrEP, without telling anyone who their partner is."""

import re

from castplan.network.evidence import Status
from castplan.network.people import People, Person
from castplan.roster.model import Help, Place

_AT_RISK = (Status.NEGATIVE, Status.UNKNOWN)


def may_need_prep(known: Person | None) -> bool:
    return known is not None and known.status in _AT_RISK


def site_of(person: str, place: Place, people: People) -> str:
    if place.kind is Help.PREP:
        return people.site_to_reach(person)
    known = people.get(person)
    return known.site if known else ""


def why_on_no_worklist(person: str, people: People) -> str:
    """Empty for someone who may be on a PrEP worklist."""
    known = people.get(person)
    if known and known.must_not_contact:
        return "On no worklist: they must not be contacted"
    if known and known.declined_prep:
        return "On no worklist: the register says that they declined PrEP"
    contacts = people.contacts_of(person)
    if any(_names(person, other) for other, about in contacts.items() if not may_need_prep(about)):
        return "On no worklist: their id names a partner. Ask the counsellor who recorded them"
    return ""


def _names(person: str, partner: str) -> bool:
    """
    >>> [_names(one, "IX-12") for one in ("IX-12 contact 1", "ix12b", "IX-123", "CT-12")]
    [True, True, False, False]
    """
    if not (parts := re.findall(r"\d+|[^\W\d_]+", partner)):
        return False
    before, after = (r"\d" if part.isdigit() else r"[^\W\d_]" for part in (parts[0], parts[-1]))
    spelled_anyhow = r"[\W_]*".join(parts)
    return bool(re.search(f"(?<!{before}){spelled_anyhow}(?!{after})", person, re.IGNORECASE))
