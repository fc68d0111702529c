"""Who has died, who has left, and who has come back."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from castplan.arrays import Floats, Mask
from castplan.intake.mapping import Mapping, ask
from castplan.intake.merging.observations import STILL_HERE, Said, anyone
from castplan.intake.reading.dates import days, orders_shown
from castplan.network.evidence import Status
from castplan.text.wording import listed


def settle_departures(
    held: NDArray[np.uint8], columns: list[Said], mapping: Mapping
) -> NDArray[np.uint8]:
    """Someone who left can come back, but only a correction undoes a death."""
    here, left, died = (
        anyone(columns, answer, len(held)) for answer in (STILL_HERE, Status.LEFT, Status.DIED)
    )
    if np.any(here & left):
        left &= ~_came_back(columns, len(held), mapping)
    if not mapping.correction:
        died |= held == Status.DIED
    return np.select([died, left, here], [Status.DIED, Status.LEFT, 0], held).astype(np.uint8)


def _came_back(columns: list[Said], size: int, mapping: Mapping) -> Mask:
    dates = [said.dates for said in columns if said.dates is not None]
    orders = orders_shown(dates)
    if len(orders) != 1:
        orders = {True, False} if mapping.day_first is None else {mapping.day_first}
    first, *others = (
        _latest(columns, STILL_HERE, size, order) > _latest(columns, Status.LEFT, size, order)
        for order in orders
    )
    if any(np.any(other != first) for other in others):
        raise ask(
            f"The dates in {listed(column.name for column in dates)} can be read with the day or "
            "the month first, and that decides whether someone has left.",
            "day_first",
            "true or false",
        )
    return first


def _latest(columns: list[Said], answer: int, size: int, day_first: bool) -> Floats:
    """The last day on which this was said of each person, or NaN."""
    latest = np.full(size, np.nan)
    for said in columns:
        if said.dates is not None:
            day = said.dates.parsed(partial(days, day_first=day_first), np.float64)
            rows = said.answers == answer
            np.fmax.at(latest, said.who[rows], day[rows])
    return latest
