"""Know the id of someone who was erased, without holding it."""

import hmac
from dataclasses import dataclass, field

from castplan.network.mentions import Mentions, caseless
from castplan.text.cells import without_zero_decimals


def digest_of_id(key: str, person: str) -> str:
    """The same in any letter case. It starts with the id's length, which a search of text needs."""
    plain = caseless(without_zero_decimals(person))
    digest = hmac.digest(key.encode(), plain.encode(errors="surrogatepass"), "sha256")
    return f"{len(plain)}:{digest.hex()}"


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
            for key, digests in self.digests_by_key.items()
        )

    def mentions(self, spared: frozenset[str] = frozenset()) -> Mentions:
        digests = set().union(*self.digests_by_key.values())
        return Mentions(self, {int(digest.partition(":")[0]) for digest in digests}, spared)
