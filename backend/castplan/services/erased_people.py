"""Remember who was erased, by a keyed digest, so that an update does not bring them back."""

import secrets
from collections import defaultdict
from collections.abc import Callable, Sequence

from pydantic import BaseModel, Field

from castplan.network.digests import ErasedIds, digests_of_ids
from castplan.network.withdrawal import Withdrawal
from castplan.services.context import Context
from castplan.store.tables.networks import ErasedPerson


class ErasedCounts(BaseModel):
    people: int = Field(description="Erased, and left out of updates")
    unfinished: int = Field(description="Erasures under way, or cut short and to be sent again")


def ids(context: Context, series: str) -> ErasedIds:
    digests = defaultdict(set)
    for row in _rows(context, series):
        digests[row.digest_key].update(row.digest.split())
    return ErasedIds(dict(digests))


def counts(context: Context, series: str) -> ErasedCounts:
    rows = _rows(context, series)
    return ErasedCounts(people=len(rows), unfinished=sum(not row.is_finished for row in rows))


def rows_for(context: Context, series: str, *ids: str) -> list[ErasedPerson]:
    """Those of whoever had any of these ids. There is seldom more than one."""

    def is_theirs(row: ErasedPerson) -> bool:
        return any(map(ErasedIds({row.digest_key: set(row.digest.split())}).__contains__, ids))

    return list(filter(is_theirs, _rows(context, series)))


def remember(context: Context, series: str, withdrawal: Withdrawal) -> None:
    """As unfinished. A network's digests share a key, so that an upload hashes each id once."""
    if not (rows := rows_for(context, series, *withdrawal.ids)):
        others = _rows(context, series)
        key = others[0].digest_key if others else secrets.token_hex(32)
        rows = [context.add(ErasedPerson(series=series, digest_key=key, digest=""))]
    for row in rows:
        digests = digests_of_ids(row.digest_key, withdrawal.ids, are_loose=withdrawal.are_loose)
        row.digest = " ".join(sorted(digests.union(row.digest.split())))
        row.is_finished, row.still_to_erase = False, withdrawal.model_dump_json()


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
