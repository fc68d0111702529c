"""How counts and lists are put into sentences."""

import math
from collections.abc import Iterable

_LONGEST_QUOTATION = 60
_MOST_LISTED = 8


def counted(count: int, singular: str, plural: str = "", *, least: int = 0) -> str:
    """A count with its noun. One under `least` is hidden.

    >>> counted(1, "row"), counted(1200, "person", "people")
    ('1 row', '1,200 people')
    """
    plural = plural or f"{singular}s"
    if count < least:
        return f"fewer than {least} {plural}"
    return f"{count:,} {singular if count == 1 else plural}"


def people(count: int, *, least: int = 0) -> str:
    return counted(count, "person", "people", least=least)


def money(amount: float, currency: str | None) -> str:
    """
    >>> money(2400, "KES"), money(12.5, None)
    ('KES 2,400', '12.50')
    """
    return in_currency(f"{amount:,.2f}".removesuffix(".00"), currency)


def in_currency(figure: str, currency: str | None) -> str:
    return f"{currency} {figure}" if currency else figure


def quoted(text: str) -> str:
    """A user's text, short and free of control characters, ready to stand in a message."""
    shown = text if len(text) <= _LONGEST_QUOTATION else text[:_LONGEST_QUOTATION] + "..."
    return '"' + "".join(letter if letter.isprintable() else "?" for letter in shown) + '"'


def listed(texts: Iterable[str]) -> str:
    """
    >>> listed(["a", "b", "c"])
    '"a", "b" and "c"'
    """
    parts = [quoted(text) for text in texts]
    if len(parts) > _MOST_LISTED:
        parts[_MOST_LISTED:] = [f"{len(parts) - _MOST_LISTED:,} more"]
    return " and ".join([", ".join(parts[:-1]), parts[-1]] if len(parts) > 1 else parts)


def duration(seconds: float) -> str:
    """
    >>> duration(0.2), duration(42), duration(400)
    ('1 second', '42 seconds', '7 minutes')
    """
    if seconds < 90:
        return counted(math.ceil(seconds), "second")
    return counted(math.ceil(seconds / 60), "minute")
