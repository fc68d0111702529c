"""Reaching someone about PrEP, without telling anyone who their partner is."""

import re
from collections import Counter

from castplan.network.evidence import Status
from castplan.network.people import People, Person
from castplan.roster.model import Help, Place

_AT_RISK = (Status.NEGATIVE, Status.UNKNOWN)


def may_need_prep(known: Person | None) -> bool:
    return known is not None and known.status in _AT_RISK


def site_of(person: str, place: Place, people: People) -> str:
    """A named contact often has no site, and only the clinic that took their details has them.

    Partners count whether or not they are suppressed, so the site does not point to one of them.
    """
    known = people.get(person)
    if known is None or known.site or place.kind is Help.SUPPORT:
        return known.site if known else ""
    sites = Counter(about.site for about in people.contacts_of(person).values() if about.site)
    return min(sites, key=lambda site: (-sites[site], site), default="")


def why_on_no_worklist(person: str, people: People) -> str:
    """Empty for someone who may be on a PrEP worklist."""
    known = people.get(person)
    if known and known.must_not_contact:
        return "On no worklist: they must not be contacted"
    contacts = people.contacts_of(person)
    if any(_names(person, other) for other, about in contacts.items() if not may_need_prep(about)):
        return "On no worklist: their id names a partner. Ask the counsellor who recorded them"
    return ""


def _names(person: str, partner: str) -> bool:
    """
    >>> _names("IX-12 contact 1", "IX-12"), _names("ix-12b", "IX-12"), _names("IX-123", "IX-12")
    (True, True, False)
    """
    before, after = (r"\d" if end.isdigit() else r"[^\W\d]" for end in (partner[0], partner[-1]))
    return bool(re.search(f"(?<!{before}){re.escape(partner)}(?!{after})", person, re.IGNORECASE))
