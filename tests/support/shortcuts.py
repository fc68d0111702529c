"""Short ways to call the product."""

import json
import math
import re

from castplan.errors import InputError
from castplan.intake.example import example_files
from castplan.intake.formats import Upload
from castplan.intake.mapping import Mapping
from castplan.intake.merging.updates import Update
from castplan.intake.pipeline import network_from_uploads
from castplan.intake.report import Report
from castplan.network.evidence import Status
from castplan.planning.problem.transmission import recorded_probabilities


def read(files, earlier=None, replaces_all=False, **mapping):
    """A network from {name: text or bytes}, which its complete mapping must give again."""
    uploads = [Upload(name, c.encode() if isinstance(c, str) else c) for name, c in files.items()]
    update, report = earlier and Update(earlier, replaces_all), Report()
    network = network_from_uploads(uploads, Mapping(**mapping), report, update)
    complete = Mapping.from_json(json.dumps(report.mapping | {"strict": True}))
    try:
        again = network_from_uploads(uploads, complete, Report(), update)
    except InputError as refusal:  # A test that expects a refusal must not take this for it.
        raise AssertionError(f"Its own complete mapping was refused: {refusal}") from None
    assert everything_in(again) == everything_in(network), "Its complete mapping reads otherwise."
    return network


def everything_in(network):
    rows = network.contacts
    ends = rows.first.tolist(), rows.second.tolist(), rows.kind.tolist()
    attributes = {name: cells.tolist() for name, cells in network.attributes.items()}
    ids = network.ids, network.by_id.ids, network.person_of.tolist()
    return ids, observed(network), ends, attributes, network.site_attribute


def statuses(network):
    return {p: Status(code).label for p, code in zip(network.ids, network.status, strict=True)}


def arcs(network):
    """{(from, to, kind): probability}, with None where the files gave none."""
    rows, found = network.contacts, {}
    forward, backward = recorded_probabilities(network)
    for row in range(len(rows.first)):
        a, b = network.ids[rows.first[row]], network.ids[rows.second[row]]
        for ends, value in (((a, b), forward[row]), ((b, a), backward[row])):
            found[*ends, rows.kind[row]] = None if math.isnan(value) else round(float(value), 12)
    return found


def contents(network):
    attributes = {name: cells.tolist() for name, cells in network.attributes.items()}
    return statuses(network), arcs(network), attributes


def observed(network):
    """All the evidence, in a form that can be compared."""
    rows = network.contacts
    columns = network.evidence.columns | {
        name: getattr(rows, name) for name in ("probabilities", "acts", "condom_use", "has_ended")
    }
    return {name: repr(column.tolist()) for name, column in columns.items()}


def warned(network, *words):
    return any(all(word in warning for word in words) for warning in network.warnings)


def example(prefix="X"):
    """The invented example as {name: bytes}, with ids that start with the prefix."""
    return {u.key: re.sub(rb"\bX(?=\d{3})", prefix.encode(), u.content) for u in example_files()}
