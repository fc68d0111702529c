"""Clear a network of what others' cells say about someone, and find what went with them."""

from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

import numpy as np

from castplan.network.choices import Choices
from castplan.network.contacts import Contacts
from castplan.network.labels import Labels
from castplan.network.mentions import Mentions
from castplan.network.model import Network
from castplan.network.subgroups import SITE, holds_figures

_OF_IDS = {"same_people", "different_people"}


@dataclass(frozen=True)
class Traces:
    """Text that a network no longer holds, such as a clinic number. Old results may still."""

    attributes: set[str] = field(default_factory=set)
    values: set[tuple[str, str]] = field(default_factory=set)  # each with its attribute
    kinds: set[str] = field(default_factory=set)

    @classmethod
    def between(cls, before: Network, after: Network) -> "Traces":
        values = {
            (name, value)
            for name, cells in after.attributes.items()
            for value in set(before.attributes[name].values) - {"", *cells.values}
        }
        sites = [value for name, value in values if name == after.site_attribute]
        return cls(
            attributes=set(before.attributes) - set(after.attributes),
            values=values.union(product([SITE, *after.site_headers], sites)),
            kinds=set(before.contacts.kind.values) - {"", *after.contacts.kind.values},
        )


def without_mentions(network: Network, mentions: Mentions) -> Network:
    """The same object if there are none. A cell such as "wife of P019" is left wholly blank."""
    attributes = {
        name: cells if holds_figures(name) else _blanked(cells, mentions)
        for name, cells in network.attributes.items()
        if not mentions.found_in(name)
    }
    choices = network.choices.model_dump(mode="json", exclude_unset=True)
    cleared = {
        "attributes": attributes,
        "site_attribute": network.site_attribute if network.site_attribute in attributes else None,
        "site_headers": [name for name in network.site_headers if not mentions.found_in(name)],
        "contacts": _with_kinds_cleared(network.contacts, mentions),
        "choices": Choices.model_validate(options_without(choices, mentions)),
        "warnings": [mentions.removed_from(warning) for warning in network.warnings],
        "guesses": [g for g in network.guesses if not mentions.found_in(g.model_dump_json())],
    }
    changed: dict[str, Any] = {
        name: part
        for name, part in cleared.items()
        if part != getattr(network, name) and (part or getattr(network, name))
    }
    if network.joins and (by_id := without_mentions(network.by_id, mentions)) is not network.by_id:
        changed["joins"] = replace(network.joins, by_id=by_id)
    return replace(network, **changed) if changed else network


def options_without(options: dict[str, Any], mentions: Mentions) -> dict[str, Any]:
    """A mapping's options, in which headers, values and names of files are the user's text."""
    cleared = {name: _cleared(options[name], mentions) for name in options if name not in _OF_IDS}
    if "acts" in options:
        cleared["acts"] = {mentions.removed_from(k): act for k, act in options["acts"].items()}
    for name in options.keys() & _OF_IDS:
        lists = (
            [one for one in ids if not (mentions.is_one_of_them(one) or mentions.found_in(one))]
            for ids in options[name]
        )
        cleared[name] = [ids for ids in lists if len(ids) > 1]
    return cleared | {name: options[name] for name in ("risks",) if name in options}


def _cleared(option: Any, mentions: Mentions) -> Any:
    """The option without any entry, however deep, that mentions someone."""
    if isinstance(option, list):
        return [text for text in option if not mentions.found_in(text)]
    if not isinstance(option, dict):
        return option
    return {
        key: _cleared(entry, mentions)
        for key, entry in option.items()
        if not mentions.found_in_cell(key)
        if not (isinstance(entry, str) and mentions.found_in_cell(entry))
    }


def _blanked(cells: Labels, mentions: Mentions) -> Labels:
    return cells.renamed(["" if mentions.found_in_cell(value) else value for value in cells.values])


def _with_kinds_cleared(contacts: Contacts, mentions: Mentions) -> Contacts:
    """The rest of a kind's name stays, since it may say which act or family tie it is."""
    kinds = contacts.kind.renamed([mentions.removed_from(kind) for kind in contacts.kind.values])
    if kinds is contacts.kind:
        return contacts
    order = np.lexsort([kinds.codes, contacts.second, contacts.first])
    return replace(contacts, kind=kinds).only(order)
