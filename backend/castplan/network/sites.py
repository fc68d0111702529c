"""Which attribute says where someone is cared for."""

import re
from collections.abc import Iterable

from castplan.text.cells import words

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


def site_attribute(names: Iterable[str]) -> str | None:
    """
    >>> site_attribute(["age", "District", "Facility name"]), site_attribute(["age", "website"])
    ('Facility name', None)
    """
    names = list(names)
    for place in _PLACES:
        for name in names:
            if any(map(place.fullmatch, words(name))):
                return name
    return None
