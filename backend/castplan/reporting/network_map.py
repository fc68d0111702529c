"""The part of a network to draw beside a plan: all of a small one, or neighbourhoods of a large."""

from collections import deque
from collections.abc import Sequence

import numpy as np
from pydantic import BaseModel
from scipy.sparse import csr_array, triu

from castplan.arrays import Floats, Ints
from castplan.errors import InputError
from castplan.network.evidence import Status
from castplan.network.model import Network
from castplan.network.pairs import Pairs
from castplan.reporting.map_layout import lay_out
from castplan.text.wording import quoted

MOST_SHOWN = 900

_PLAN_MEMBERS_SHOWN = 24
_AROUND_EACH_MEMBER = 22
_AROUND_ONE_PERSON = 150


class MapPerson(BaseModel):
    id: str
    x: float
    y: float
    status: str
    need: str = ""  # in a nurse's words
    selected: bool
    offered_prep: bool
    contacts: int
    risk_without: float
    risk_with: float


class NetworkMap(BaseModel):
    people: list[MapPerson]
    recorded: list[tuple[int, int]]  # places in `people`
    predicted: list[tuple[int, int]]
    caption: str


def draw_map(
    network: Network,
    plan: list[str],
    risks: Floats,
    predicted: Pairs,
    centre: str | None = None,
    *,
    prep: Sequence[str] = (),
) -> NetworkMap:
    everyone, selected, offered_prep = len(network.ids), set(plan), set(prep)
    recorded, guessed = (
        Pairs(*network.contacts.pairs).adjacency(everyone),
        predicted.adjacency(everyone),
    )
    adjacency = recorded + guessed
    first = [*plan, *prep][:_PLAN_MEMBERS_SHOWN]
    members = [n for person in first if (n := network.number_of(person)) is not None]
    if centre is not None:
        if (number := network.number_of(centre)) is None:
            raise InputError(f"Nobody in this network has the id {quoted(centre)}.", "person")
        shown = _around(adjacency, [number], _AROUND_ONE_PERSON)
        caption = f"The {len(shown):,} people nearest to this person, of {everyone:,}."
    elif everyone <= MOST_SHOWN:
        shown, caption = np.arange(everyone), f"All {everyone:,} people, cluster by cluster."
    else:
        centres = (
            members or np.argsort(-network.degrees, kind="stable")[:_PLAN_MEMBERS_SHOWN].tolist()
        )
        shown = _around(adjacency, centres, _AROUND_EACH_MEMBER)
        whom = "at the top of the list" if members else "with the most contacts"
        caption = (
            f"The neighbourhoods of the {len(centres)} people {whom}: {len(shown):,} people of "
            f"{everyone:,}. Search for an id to see anyone else."
        )

    positions = lay_out(adjacency[shown][:, shown]).round(2) if len(shown) else np.empty((0, 2))
    people = [
        MapPerson(
            id=network.ids[person],
            x=x,
            y=y,
            status=Status(network.status[person]).label,
            need=need.action if (need := network.need_of(person)) else "",
            selected=network.ids[person] in selected,
            offered_prep=network.ids[person] in offered_prep,
            contacts=network.degrees[person],
            risk_without=round(float(risks[0, person]), 3),
            risk_with=round(float(risks[1, person]), 3),
        )
        for person, (x, y) in zip(shown.tolist(), positions, strict=True)
    ]
    return NetworkMap(
        people=people,
        recorded=_lines(recorded, shown),
        predicted=_lines(guessed, shown),
        caption=caption,
    )


def _around(adjacency: csr_array, centres: list[int], most_each: int) -> Ints:
    shown: set[int] = set()
    for centre in centres:
        near, queue = {centre}, deque([centre])
        while queue and len(near) < most_each:
            person = queue.popleft()
            contacts = adjacency.indices[adjacency.indptr[person] : adjacency.indptr[person + 1]]
            fresh = [c for c in contacts[: 2 * most_each].tolist() if c not in near]
            queue.extend(fresh := fresh[: most_each - len(near)])
            near.update(fresh)
        shown |= near
    return np.array(sorted(shown), np.intp)


def _lines(adjacency: csr_array, shown: Ints) -> list[tuple[int, int]]:
    entries = triu(adjacency[shown][:, shown], format="coo")
    return list(zip(entries.row.tolist(), entries.col.tolist(), strict=True))
