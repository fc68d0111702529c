"""Look up what a network says about its people, for rules and breakdowns."""

from collections.abc import Collection, Iterable

import numpy as np

from castplan.arrays import Floats, Ints, Mask
from castplan.errors import InputError
from castplan.network.bands import band_names, holds_ages, in_band
from castplan.network.labels import Labels
from castplan.network.mentions import Mentions
from castplan.network.model import Network
from castplan.network.sites import site_key
from castplan.text.cells import folded, is_missing, number, squeezed, without_zero_decimals
from castplan.text.wording import listed, quoted

SITE = "site"  # what a rule may always call it
NOT_RECORDED = "not recorded"
ALL_OTHERS = "all others"

_FIGURES = ("cost", "successrate")
_MOST_NUMBERS = 12
_MOST_GROUPS = 60
_MOST_VALUES_TO_SEARCH = 1_000


def attribute_named(network: Network, name: str, field: str) -> Labels:
    known = attribute_called(name, network.attributes, network.site_attribute, network.site_headers)
    if known not in network.attributes:
        raise InputError(
            f"{field}: the network has no attribute {quoted(name)}. It has "
            f"{listed(network.attributes) or 'none'}.",
            field,
        )
    return network.attributes[known]


def attribute_called(
    name: str, attributes: Collection[str], site: str | None, site_headers: Iterable[str]
) -> str:
    """The attribute as the network spells it. Its site goes by each header that it had, too."""
    by_spelling = dict.fromkeys(map(squeezed, [SITE, *site_headers]), site) if site else {}
    by_spelling |= {squeezed(known): known for known in attributes}
    return name if name in attributes else by_spelling.get(squeezed(name), name)


def spelling_aside(value: str) -> str:
    """A rule's value stands for all the values that are the same in this form."""
    return folded(without_zero_decimals(value))


def having(network: Network, attribute: str, value: str, field: str) -> Mask:
    """The people with this value, or in the group of this name, such as "25 to 34"."""
    recorded = attribute_named(network, attribute, field)
    plain = site_key if recorded is network.sites else spelling_aside
    for cells in (recorded, _grouped(attribute, recorded)):
        matches = np.array([plain(known) == plain(value) for known in cells.values])
        if matches.any():
            return matches[cells.codes]
    figures = _figures(recorded)
    if figures is not None and (inside := in_band(value, figures[recorded.codes])) is not None:
        return inside
    raise InputError(f"{field}: nobody's {attribute} is {quoted(value)}.", field)


def per_person_figures(network: Network, name: str, people: Ints, *, highest: float) -> Floats:
    """The numbers in a column such as `cost`, with NaN for whoever has none."""
    cells = next(
        (c for known, c in network.attributes.items() if squeezed(known) == squeezed(name)), None
    )
    if cells is None:
        return np.full(len(people), np.nan)
    figures = np.full(len(cells.values), np.nan)
    for code in np.unique(cells.codes[people]):
        cell = cells.values[code]
        figures[code] = number(cell[:-1].strip()) / 100 if cell.endswith("%") else number(cell)
        # 1,200 may be twelve hundred or just over one, and a budget must not rest on a guess.
        unclear = highest > 1 and cell[-4:-3] in (",", ".") and 1 <= figures[code] < 1000
        if unclear or not (is_missing(cell) or 0 <= figures[code] <= highest):
            raise InputError(
                f"The network's column {quoted(name)} must hold plain numbers from 0 to "
                f"{highest:,.0f}, with no separator for thousands, and has {quoted(cell)}.",
                name,
            )
    return figures[cells.codes[people]]


def holds_figures(attribute: str) -> bool:
    return squeezed(attribute) in _FIGURES


def groupings(network: Network) -> dict[str, Labels]:
    """Each attribute that describes people, with its values gathered into a few groups."""
    ids = Mentions.of(network.by_id.ids if network.attributes else ())
    return {
        name: _grouped(name, cells)
        for name, cells in network.attributes.items()
        if not (holds_figures(name) or ids.found_in(name) or _names_people(cells, network, ids))
    }


def _names_people(cells: Labels, network: Network, ids: Mentions) -> bool:
    """As "referred by" does. The commonest values are searched, and they are all that is shown."""
    counts = np.bincount(cells.codes, minlength=len(cells.values))
    commonest = np.argsort(-counts, kind="stable")[:_MOST_VALUES_TO_SEARCH]
    return any(
        ids.found_in_cell(value)
        or (len(value) == 2 and not value.isdecimal() and network.number_of(value) is not None)
        for value in (cells.values[code] for code in commonest)
    )


def _figures(cells: Labels) -> Floats | None:
    """The number that each distinct value is, if all that are recorded are numbers."""
    figures = np.array([number(value) for value in cells.values])
    recorded = sum(not is_missing(value) for value in cells.values)
    return figures if 0 < np.isfinite(figures).sum() == recorded else None


def _grouped(attribute: str, cells: Labels) -> Labels:
    names = [NOT_RECORDED if is_missing(value) else value for value in cells.values]
    figures = _figures(cells)
    if figures is not None and (len(names) > _MOST_NUMBERS or holds_ages(attribute, figures)):
        recorded = np.flatnonzero(np.isfinite(figures))
        for code, band in zip(recorded, band_names(attribute, figures[recorded]), strict=True):
            names[code] = band
        order = list(dict.fromkeys(names[code] for code in np.argsort(figures)))
    else:
        counts = np.bincount(cells.codes, minlength=len(names))
        for code in np.argsort(-counts, kind="stable")[_MOST_GROUPS:]:
            names[code] = ALL_OTHERS
        order = sorted(set(names), key=lambda name: (name in (NOT_RECORDED, ALL_OTHERS), name))
    place = {name: code for code, name in enumerate(order)}
    return Labels(order, np.array([place[name] for name in names], np.int32)[cells.codes])
