"""Write a network in forms that read back as the same network."""

import io
import math
import re
import zipfile
from collections.abc import Iterator
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from castplan.intake.columns.identifiers import header_identifies, values_identify
from castplan.intake.columns.vocabulary import ATTRIBUTE_PREFIX, roles_for
from castplan.intake.table import Column
from castplan.network.labels import Labels
from castplan.network.model import Network, Status
from castplan.text.cells import guarded
from castplan.text.csv_output import csv_bytes

_CONTACT_HEADERS = ["source", "target", "probability", "reverse_probability", "type"]
_NOT_ALLOWED_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def as_csv_zip(network: Network) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("people.csv", csv_bytes(_people(network)))
        archive.writestr("contacts.csv", csv_bytes(_contacts(network)))
    return packed.getvalue()


def as_graphml(network: Network) -> bytes:
    people, contacts = _people(network), _contacts(network)
    node_fields, edge_fields = next(people)[1:], next(contacts)[2:]
    lines = ['<?xml version="1.0" encoding="UTF-8"?>']
    lines.append('<graphml xmlns="http://graphml.graphdrawing.org/xmlns">')
    for subject, fields in (("node", node_fields), ("edge", edge_fields)):
        for index, name in enumerate(fields):
            kind = "double" if subject == "edge" and "probability" in name else "string"
            key = f'id="{subject}{index}" for="{subject}"'
            lines.append(f'<key {key} attr.name={quoteattr(name)} attr.type="{kind}"/>')
    lines.append('<graph edgedefault="undirected">')
    for person, *cells in people:
        lines.append(f"<node id={quoteattr(_kept(person))}>{_data('node', cells)}</node>")
    for source, target, *cells in contacts:
        ends = f"source={quoteattr(_kept(source))} target={quoteattr(_kept(target))}"
        lines.append(f"<edge {ends}>{_data('edge', cells)}</edge>")
    lines.append("</graph></graphml>\n")
    return _NOT_ALLOWED_IN_XML.sub("\ufffd", "\n".join(lines)).encode()


def _data(subject: str, cells: list[str]) -> str:
    return "".join(
        f'<data key="{subject}{index}">{escape(_kept(cell), {chr(13): "&#13;"})}</data>'
        for index, cell in enumerate(cells)
        if cell
    )


def _kept(text: str) -> str:
    """The reader takes one guarding apostrophe off, so text that starts with one needs two."""
    return guarded(text) if text.startswith("'") else text


def _people(network: Network) -> Iterator[list[str]]:
    yield ["id", "status", *(_header(name, cells) for name, cells in network.attributes.items())]
    statuses = Labels([status.label for status in Status], network.status.astype(np.int32))
    columns = (cells.tolist() for cells in (statuses, *network.attributes.values()))
    yield from map(list, zip(network.ids, *columns, strict=True))


def _header(name: str, cells: Labels) -> str:
    """Mark an attribute that the reader would otherwise take for something else."""
    column = Column(cells.values, cells.codes, name, "", cells.codes)
    mistakable = roles_for(name) or header_identifies(name) or values_identify(column)
    return ATTRIBUTE_PREFIX + name if mistakable or ":" in name else name


def _contacts(network: Network) -> Iterator[list[str]]:
    yield _CONTACT_HEADERS
    rows = network.contacts
    columns = (rows.first, rows.second, rows.forward, rows.backward, rows.kind)
    for first, second, forward, backward, kind in zip(*(c.tolist() for c in columns), strict=True):
        # An empty reverse probability means "the same", so a way that has none must come first.
        if math.isnan(backward) and not math.isnan(forward):
            first, second, forward, backward = second, first, backward, forward
        probabilities = ("" if math.isnan(value) else repr(value) for value in (forward, backward))
        yield [network.ids[first], network.ids[second], *probabilities, kind]
