"""Know the id of someone who was erased, without holding it."""

import hmac
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from castplan.network.mentions import Mentions, caseless
from castplan.text.cells import without_zero_decimals
from castplan.text.ids import loose_spellings, with_separator

_LOOSE = "loose:"


def digest_of_id(key: str, person: str) -> str:
    """The same in any letter case. It starts with the id's length, which a search of text needs."""
    plain = caseless(without_zero_decimals(person))
    digest = hmac.digest(key.encode(), plain.encode(errors="surrogatepass"), "sha256")
    return f"{len(plain)}:{digest.hex()}"


def digests_of_ids(key: str, ids: Iterable[str], *, are_loose: bool) -> set[str]:
    """Those by which to know any of these ids again: if they are loose, however it is spelt."""
    ids = list(ids)
    spellings = loose_spellings(ids) if are_loose else ()
    return {digest_of_id(key, one) for one in ids} | {_loose_digest(key, one) for one in spellings}


def _loose_digest(key: str, spelling: str) -> str:
    return _LOOSE + digest_of_id(key, spelling).partition(":")[2]


@dataclass(frozen=True)
class ErasedIds:
    """
    >>> erased = ErasedIds({"key": {digest_of_id("key", "P019")}})
    >>> "p019" in erased, "P020" in erased, erased.mentions().removed_from("wife of P019")
    (True, False, 'wife of [erased]')
    """

    digests_by_key: dict[str, set[str]] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.digests_by_key)

    def __contains__(self, person: object) -> bool:
        return any(
            digest_of_id(key, str(person)) in digests
            or (
                self._has_loose
                and _loose_digest(key, *with_separator([str(person)], "/")) in digests
            )
            for key, digests in self.digests_by_key.items()
        )

    @cached_property
    def _has_loose(self) -> bool:
        return any(one.startswith(_LOOSE) for each in self.digests_by_key.values() for one in each)

    def mentions(self, spared: frozenset[str] = frozenset()) -> Mentions:
        digests = set().union(*self.digests_by_key.values())
        lengths = {int(one.partition(":")[0]) for one in digests if not one.startswith(_LOOSE)}
        return Mentions(self, lengths, spared)
