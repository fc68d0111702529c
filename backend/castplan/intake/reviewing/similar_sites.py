"""Names of sites that may be one site's."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from itertools import combinations

from castplan.text.cells import words

_MOST_SITES_COMPARED = 300
_ALIKE_BUT_FOR_A_SLIP = 0.8
_SHORTEST_WITH_A_SLIP = 4


def similar_names(names: Sequence[str]) -> Iterator[tuple[str, str]]:
    """The pairs that differ by an abbreviation, a slip, the order of words or a missing word.

    >>> names = ["GH Oturu", "General Hospital Oturu", "PHC Oturu", "Ward 1", "Ward 2"]
    >>> list(similar_names(names))
    [('GH Oturu', 'General Hospital Oturu')]
    """
    parts = {name: list(words(name)) for name in names[:_MOST_SITES_COMPARED]}
    for one, other in combinations(parts, 2):
        fewer, more = sorted((parts[one], parts[other]), key=len)
        if fewer and _are_similar(fewer, more):
            yield one, other


def _are_similar(fewer: list[str], more: list[str]) -> bool:
    shared = set(fewer) & set(more)
    short, long = ([word for word in name if word not in shared] for name in (fewer, more))
    if any(map(_tells_sites_apart, short + long)) and len(short) == len(long):
        return False
    if not short:
        return not any(map(_tells_sites_apart, long))
    if shared and (
        "".join(short) == "".join(word[0] for word in long) or _abbreviates(short, long)
    ):
        return True
    ours, theirs = "".join(short), "".join(long)
    is_long = min(len(ours), len(theirs)) >= _SHORTEST_WITH_A_SLIP
    return is_long and SequenceMatcher(None, ours, theirs).ratio() >= _ALIKE_BUT_FOR_A_SLIP


def _abbreviates(short: list[str], long: list[str]) -> bool:
    if len(short) != len(long):  # Initials leave out little words: CS for Centre de Santé.
        return "".join(short) == "".join(word[0] for word in long if len(word) > 2)
    return all(a.startswith(b) or b.startswith(a) for a, b in zip(short, long, strict=True))


def _tells_sites_apart(word: str) -> bool:
    """Whether it is like the 2 of "Ward 2", the B of "Clinic B" or the II of "Gulu II"."""
    return len(word) == 1 or any(map(str.isdigit, word)) or set(word) <= set("iv")
