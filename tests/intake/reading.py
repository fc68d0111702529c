"""What a network holds, in forms that are short to write out."""

from pathlib import Path

from castplan.intake.formats import Upload
from castplan.intake.mapping import Mapping
from castplan.intake.pipeline import network_from_uploads
from castplan.intake.report import Report
from tests.support.shortcuts import arcs, statuses

CASES = sorted(path.parent for path in Path(__file__).parent.glob("[cf]*/*/expected.json"))


def with_report(files, **mapping):
    """A network from {name: text or bytes}, and the report of how it was read."""
    uploads = [Upload(name, c.encode() if isinstance(c, str) else c) for name, c in files.items()]
    report = Report()
    return network_from_uploads(uploads, Mapping(**mapping), report), report


def files_in(case):
    return {path.name: path.read_bytes() for path in case.iterdir() if path.name != "expected.json"}


def guessed(network):
    return {guess.column: guess.taken_as for guess in network.guesses}


def barred(network):
    flags = zip(network.ids, network.evidence.must_not_contact, strict=True)
    return [person for person, is_barred in flags if is_barred]


def sorted_by_status(network):
    found = {}
    for person, status in statuses(network).items():
        found[status] = f"{found.get(status, '')} {person}".strip()
    return found


def linked(network):
    return sorted({f"{a}~{b}" for a, b, _ in arcs(network) if a < b})


def attributes(network):
    return {name: cells.tolist() for name, cells in network.attributes.items()}
