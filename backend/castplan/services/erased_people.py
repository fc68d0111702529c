"""Remember who was erased, by a keyed digest, so that an update does not bring them back."""

import secrets
from collections import defaultdict
from collections.abc import Callable, Sequence

from pydantic import BaseModel, Field

from castplan.network.digests import ErasedIds, digest_of_id
from castplan.services.context import Context
from castplan.store.tables.networks import ErasedPerson


class ErasedCounts(BaseModel):
    people: int = Field(description="Erased, and left out of updates")
    unfinished: int = Field(description="Erasures under way, or cut short and to be sent again")


def ids(context: Context, series: str) -> ErasedIds:
    digests = defaultdict(set)
    for row in _rows(context, series):
        digests[row.digest_key].add(row.digest)
    return ErasedIds(dict(digests))


def counts(context: Context, series: str) -> ErasedCounts:
    rows = _rows(context, series)
    return ErasedCounts(people=len(rows), unfinished=sum(not row.is_finished for row in rows))


def rows_for(context: Context, series: str, person: str) -> list[ErasedPerson]:
    """One, or none. There are two only if two planners erased them at the same moment."""
    rows = _rows(context, series)
    return [row for row in rows if row.digest == digest_of_id(row.digest_key, person)]


def remember(context: Context, series: str, person: str) -> None:
    """As unfinished. A network's digests share a key, so that an upload hashes each id once."""
    if known := rows_for(context, series, person):
        for row in known:
            row.is_finished = False
        return
    others = _rows(context, series)
    key = others[0].digest_key if others else secrets.token_hex(32)
    context.add(ErasedPerson(series=series, digest_key=key, digest=digest_of_id(key, person)))


def clearer(context: Context, series: str) -> Callable[[str], str]:
    """Takes erased ids out of a name or a note that is about to be stored.

    A manager could use that to ask whether someone was erased, so what they type is cleared only
    while an erasure is clearing all names anyway.
    """
    if context.actor.sees_people or counts(context, series).unfinished:
        return ids(context, series).mentions().removed_from
    return str


def _rows(context: Context, series: str) -> Sequence[ErasedPerson]:
    return context.session.scalars(context.all(ErasedPerson).filter_by(series=series)).all()
