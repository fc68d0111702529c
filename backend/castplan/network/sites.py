"""Where someone is cared for."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from castplan.arrays import Mask
from castplan.network.labels import Labels
from castplan.network.model import Network
from castplan.text.cells import folded, without_zero_decimals, words

# The nearest to a clinic comes first.
_PLACES = [
    re.compile(pattern)
    for pattern in (
        "facility|clinic|clinique|clinica|hospital|hopital|etablissement|establecimiento|fosa"
        "|formation|unidade|unidad|dispensary|cent(re|er|ro)",
        "site|sitio|ward|orgunit",
        "district|distrito|county|municipi?o|municipality|commune",
        "region|regiao|province|provincia|zone",
    )
]


def site_key(name: str) -> str:
    """A site's name without what typing varies: letter case, accents and spacing.

    >>> site_key("CSU  BELIER") == site_key("CSU Bélier")
    True
    """
    return "".join(folded(without_zero_decimals(name)).split())


def site_attribute(names: Iterable[str]) -> str | None:
    """The name that is most like a clinic's. It is the site in formats 1 and 2, which kept none.

    >>> site_attribute(["age", "District", "Facility name"]), site_attribute(["age", "website"])
    ('Facility name', None)
    """
    names = list(names)
    for place in _PLACES:
        for name in names:
            if any(map(place.fullmatch, words(name))):
                return name
    return None


def with_sites_from_contacts(network: Network, whose: Mask) -> Network:
    """A named partner often has no site, and only the clinic that took their details has them.

    Every contact counts, suppressed or not, so that the site does not point to one of them.
    """
    filled = {
        name: _filled(cells, network, whose)
        for name, cells in network.attributes.items()
        if name == network.site_attribute or site_attribute([name])  # A district goes with it.
    }
    return replace(network, attributes={**network.attributes, **filled})


def _filled(cells: Labels, network: Network, whose: Mask) -> Labels:
    """Each blank gets the commonest value among that person's contacts, or the first of several."""
    is_blank = np.array([not value for value in cells.values], np.bool_)[cells.codes]
    first, second = network.contacts.pairs
    people, contacts = np.r_[first, second], np.r_[second, first]
    telling = (is_blank & whose)[people] & ~is_blank[contacts]
    votes = np.stack([people[telling], cells.codes[contacts[telling]]])
    (person, code), counts = np.unique(votes, axis=1, return_counts=True)
    best_first = np.lexsort([code, -counts, person])
    winners = best_first[np.unique(person[best_first], return_index=True)[1]]
    codes = cells.codes.copy()
    codes[person[winners]] = code[winners]
    return Labels(cells.values, codes)
