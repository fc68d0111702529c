"""Write a network in forms that read back as the same network."""

import io
import math
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from castplan.arrays import Floats, Mask
from castplan.intake.drafting import roles_in, roles_named_by
from castplan.intake.drafting.headers import ATTRIBUTE_PREFIX, SITE_PREFIX
from castplan.intake.mapping import Mapping
from castplan.intake.reading import dates, viral_loads
from castplan.intake.remembering import CHOICES_COLUMN, NEED_COLUMN, exported
from castplan.intake.table import Column, Table
from castplan.network.evidence import NO, TREATED, YES, Care, Status
from castplan.network.labels import labels_of
from castplan.network.model import Network
from castplan.network.needs import Need, needs_of
from castplan.network.stages import HERE, whereabouts_in
from castplan.text.cells import guarded, squeezed, unmistakable
from castplan.text.csv_output import csv_bytes

Columns = dict[str, list[str]]

# Graph tools keep names under these headers, so the formats drop them.
_RESERVED = {"label", "nodename", squeezed(CHOICES_COLUMN), squeezed(NEED_COLUMN)}
_OUTCOMES = {0: "", HERE: "alive", Status.LEFT: "left", Status.DIED: "died"}
_NOT_ALLOWED_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def as_csv_zip(network: Network) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("people.csv", csv_bytes(_rows(_people(network))))
        archive.writestr("contacts.csv", csv_bytes(_rows(_contacts(network))))
    return packed.getvalue()


def as_graphml(network: Network) -> bytes:
    people, contacts = _rows(_people(network)), _rows(_contacts(network))
    node_fields, edge_fields = next(people)[1:], next(contacts)[2:]
    lines = ['<?xml version="1.0" encoding="UTF-8"?>']
    lines.append('<graphml xmlns="http://graphml.graphdrawing.org/xmlns">')
    for subject, fields in (("node", node_fields), ("edge", edge_fields)):
        for index, name in enumerate(fields):
            kind = "double" if subject == "edge" and "probability" in name else "string"
            key = f'id="{subject}{index}" for="{subject}"'
            lines.append(f'<key {key} attr.name={quoteattr(name)} attr.type="{kind}"/>')
    lines.append('<graph edgedefault="undirected">')
    for number, (person, *cells) in enumerate(people):
        # The first has every field, since even an empty column of dates says something.
        data = _data("node", cells, with_blanks=number == 0)
        lines.append(f"<node id={quoteattr(_kept(person))}>{data}</node>")
    for source, target, *cells in contacts:
        ends = f"source={quoteattr(_kept(source))} target={quoteattr(_kept(target))}"
        lines.append(f"<edge {ends}>{_data('edge', cells)}</edge>")
    lines.append("</graph></graphml>\n")
    return _NOT_ALLOWED_IN_XML.sub("\ufffd", "\n".join(lines)).encode()


def _rows(columns: Columns) -> Iterator[tuple[str, ...]]:
    yield tuple(columns)
    yield from zip(*columns.values(), strict=True)


def _data(subject: str, cells: list[str], *, with_blanks: bool = False) -> str:
    return "".join(
        f'<data key="{subject}{index}">{escape(_kept(cell), {chr(13): "&#13;"})}</data>'
        for index, cell in enumerate(cells)
        if cell or with_blanks
    )


def _kept(text: str) -> str:
    """The reader takes one guarding apostrophe off, so text that starts with one needs two."""
    return guarded(text) if text.startswith("'") else text


def _people(network: Network) -> Columns:
    threshold = network.choices.viral_load_threshold
    status = network.evidence.hiv_status(threshold)
    needs = needs_of(network.evidence, status == Status.UNSUPPRESSED, threshold)
    # Their status follows from a stage of care, or from the want of a load, and states nothing.
    is_inferred = (status == Status.UNSUPPRESSED) & ~needs[Need.HIGH_LOAD]
    marked = {
        name: (SITE_PREFIX if name == network.site_attribute else ATTRIBUTE_PREFIX) + name
        for name in network.attributes
    }
    columns = {
        "id": list(network.ids),
        "status": _texts(status.astype(np.float64), lambda code: Status(int(code)).label),
        **{marked[name]: cells.tolist() for name, cells in network.attributes.items()},
        **_evidence(network, is_inferred),
        **_other_ids(network),
    }
    columns = _without_needless_marks(columns, {header: name for name, header in marked.items()})
    if is_inferred.any():
        columns[NEED_COLUMN] = np.select(list(needs.values()), list(map(str, needs)), "").tolist()
    if (choices := exported(network.choices)) and network.ids:
        columns[CHOICES_COLUMN] = [choices, *[""] * (len(network.ids) - 1)]
    return columns


def _other_ids(network: Network) -> Columns:
    """As many columns as the person with the most ids needs."""
    columns = defaultdict[str, list[str]](lambda: [""] * len(network.ids))
    for number in np.flatnonzero(np.bincount(network.person_of) > 1).tolist():
        others = (person for person in network.ids_of(number) if person != network.ids[number])
        for count, person in enumerate(others, start=1):
            columns["other_id" if count == 1 else f"other_id_{count}"][number] = person
    return dict(columns)


def _evidence(network: Network, is_inferred: Mask) -> Columns:
    evidence = network.evidence
    has_hiv = evidence.has_hiv == YES
    ranges = zip(evidence.load_least.tolist(), evidence.load_most.tolist(), strict=True)
    said = np.where(has_hiv & ~is_inferred, 0, evidence.said_suppressed)  # Or the status says it.
    # To be treated would be read back as having HIV, and a stage's date as a day of being here.
    care = np.where(has_hiv | ~np.isin(evidence.care, TREATED), evidence.care, 0)
    is_implied = (evidence.departure == 0) & (evidence.departure_day == evidence.care_day)
    outcome = np.where(is_implied, 0, whereabouts_in(evidence).stage)
    columns = {
        "test_date": _dates(np.where(has_hiv, evidence.positive_day, evidence.negative_day)),
        "last_negative_date": _dates(np.where(has_hiv, evidence.negative_day, np.nan)),
        "viral_load": [viral_loads.written(copies) for copies in ranges],
        "viral_load_date": _dates(evidence.load_day),
        "suppressed": np.select([said == YES, said == NO], ["yes", "no"], "").tolist(),
        "suppressed_date": _dates(evidence.said_day),
        "earlier_suppressed_date": _dates(evidence.earlier_suppressed_day),
        "care": [Care(code).label if code else "" for code in care.tolist()],
        "care_date": _dates(np.where(care, evidence.care_day, np.nan)),
        "prep": np.select(
            [evidence.on_prep, evidence.declined_prep], ["yes", "declined"], ""
        ).tolist(),
        "do_not_contact": np.where(evidence.must_not_contact, "yes", "").tolist(),
        "outcome": [_OUTCOMES[code] for code in outcome.tolist()],
        "outcome_date": _dates(np.where(outcome, evidence.departure_day, np.nan)),
    }
    wanted = {name for name, cells in columns.items() if any(cells)}
    # A result with no column of dates of its own would take another's.
    if wanted & {"test_date", "viral_load_date"}:
        wanted.add("suppressed_date")
    if {"test_date", "viral_load"} <= wanted:
        wanted.add("viral_load_date")
    return {name: cells for name, cells in columns.items() if name in wanted}


def _without_needless_marks(columns: Columns, plain: dict[str, str]) -> Columns:
    """The columns, marked as a site or an attribute only where the reader needs telling.

    `plain` has the name for each marked header. The reader itself is asked which can do without.
    """
    bare = {
        header
        for header, name in plain.items()
        if name not in columns and squeezed(name) not in _RESERVED
        if ":" not in name and not roles_named_by(name)
    }
    rows = np.arange(len(columns["id"]), dtype=np.int32)
    cells = {header: labels_of(texts) for header, texts in columns.items()} if bare else {}
    while bare:
        names = {header: plain[header] if header in bare else header for header in columns}
        written = {h: Column(cells[h].values, cells[h].codes, names[h], "", rows) for h in columns}
        table = Table("", "", list(written.values()))
        roles = roles_in(table, Mapping())
        if not (mistaken := {h for h in bare if roles.get(written[h]) != h.partition(":")[0]}):
            break
        bare -= mistaken
    return {plain[h] if h in bare else h: texts for h, texts in columns.items()}


def _contacts(network: Network) -> Columns:
    """A row for each contact, or two where one row cannot say it all."""
    contacts = network.contacts
    lacks, has_acts = np.isnan(contacts.probabilities), ~np.isnan(contacts.acts)
    # Acts describe a row's target. An empty reverse probability means "the same", so a way that
    # has none must come first.
    must_face = has_acts | (lacks & ~lacks[::-1])
    must_face[0] |= ~must_face[1]
    rows, ways = np.nonzero(must_face.T)
    ends = np.stack([contacts.first, contacts.second])
    onward, back = contacts.probabilities[ways, rows], contacts.probabilities[1 - ways, rows]
    columns = {
        "source": [network.ids[person] for person in ends[ways, rows].tolist()],
        "target": [network.ids[person] for person in ends[1 - ways, rows].tolist()],
        "probability": _texts(np.where(np.isnan(back), np.nan, onward), repr),
        "reverse_probability": _texts(back, repr),
        "type": contacts.kind.only(rows).tolist(),
    }
    behaviour = {
        "acts": _texts(contacts.acts[ways, rows], unmistakable),
        "condom_use": _texts(contacts.condom_use[rows], repr),
        "ended": np.where(contacts.has_ended[rows], "yes", "").tolist(),
    }
    return columns | {name: cells for name, cells in behaviour.items() if any(cells)}


def _texts(figures: Floats, write: Callable[[float], str]) -> list[str]:
    distinct, codes = np.unique(figures, return_inverse=True)
    texts = ["" if math.isnan(figure) else write(figure) for figure in distinct.tolist()]
    return [texts[code] for code in codes.tolist()]


def _dates(days: Floats) -> list[str]:
    return _texts(days, dates.written)
