"""The people whom settings name, by any of their ids."""

from collections.abc import Iterable

import numpy as np

from castplan.arrays import Ints, Mask, mask_of
from castplan.errors import InputError
from castplan.network.model import Network
from castplan.planning.schemas.settings import Settings
from castplan.planning.schemas.standing import Standing
from castplan.text.wording import listed


def numbers_of(network: Network, ids: Iterable[str], field: str) -> Ints:
    """A number for each distinct id, in order. An id that nobody has is refused."""
    numbers = {person: network.number_of(person) for person in ids}
    if strangers := [person for person, number in numbers.items() if number is None]:
        raise InputError(f"{field}: the network has nobody with the id {listed(strangers)}.", field)
    return np.array(list(numbers.values()), np.intp)


def people_named(network: Network, ids: Iterable[str], field: str) -> Mask:
    return mask_of(numbers_of(network, ids, field), len(network.ids))


def settings_by_shown_id(network: Network, settings: Settings) -> Settings:
    """The settings with each person under one id. Of two rates for a person, the lower stands."""
    rate = settings.success_rate
    if isinstance(rate, dict):
        given, rate = rate, {}
        for person, own in given.items():
            shown = network.shown_id(person)
            rate[shown] = min(own, rate.get(shown, own))
    own_plans = {name: network.shown_ids(ids) for name, ids in settings.own_plans.items()}
    return settings.model_copy(
        update={
            "include": network.shown_ids(settings.include),
            "exclude": network.shown_ids(settings.exclude),
            "own_plans": own_plans,
            "success_rate": rate,
        }
    )


def standing_by_shown_id(network: Network, standing: Standing) -> Standing:
    return Standing(**{name: network.shown_ids(ids) for name, ids in standing})
