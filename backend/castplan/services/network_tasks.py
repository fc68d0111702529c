"""The short tasks that need a whole network in memory. Services run them in a child process."""

import json
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

import numpy as np

from castplan.errors import InputError
from castplan.intake.columns.assignment import assign_roles
from castplan.intake.export import as_csv_zip, as_graphml
from castplan.intake.formats import Upload, read_tables
from castplan.intake.mapping import Mapping, Role
from castplan.intake.pipeline import network_from_uploads
from castplan.intake.report import Report
from castplan.network.model import Network, Summary, pairs_without
from castplan.network.pairs import Pairs
from castplan.network.profile import profile_of
from castplan.planning.problem.rules import terms_for
from castplan.planning.schemas.settings import Settings
from castplan.reporting.network_map import NetworkMap, draw_map
from castplan.store.blobs import (
    Detail,
    decode_detail,
    decode_network,
    encode_detail,
    encode_network,
)
from castplan.store.tables.networks import StoredNetwork

NetworkFormat = Literal["zip", "graphml"]


@dataclass(frozen=True)
class Packed:
    """A network as its row holds it."""

    content: bytes
    summary: str
    profile: str

    @classmethod
    def of(cls, network: Network) -> "Packed":
        summary, profile = network.summary.model_dump_json(), profile_of(network).model_dump_json()
        return cls(encode_network(network), summary, profile)

    def put_in(self, row: StoredNetwork) -> None:
        row.content = self.content
        row.summary = self.summary
        row.profile = self.profile


@dataclass(frozen=True)
class Review:
    report: Report
    summary: Summary | None = None
    problem: InputError | None = None


def review(uploads: list[Upload], mapping: Mapping, earlier: bytes | None) -> Review:
    report = Report()
    try:
        return Review(report, _read(uploads, mapping, report, earlier).summary)
    except InputError as problem:
        return Review(report, problem=problem)


def read(uploads: list[Upload], mapping: Mapping, earlier: bytes | None) -> Packed:
    return Packed.of(_read(uploads, mapping, Report(), earlier))


def options_in(body: bytes) -> dict[str, str]:
    """The name and mapping that a JSON network carries beside its people, each as a form has it."""
    keys = [key for key in ("name", "mapping") if key.encode() in body]
    with suppress(ValueError, RecursionError, AttributeError):
        document = json.loads(body) if keys else {}
        given = {key: document[key] for key in keys if document.get(key) is not None}
        return {key: v if isinstance(v, str) else json.dumps(v) for key, v in given.items()}
    return {}


def ids_in(upload: Upload) -> list[str]:
    """The people in a list: its column of ids, or else all of its first column."""
    tables = read_tables([upload], Mapping(), Report())
    if not tables or not tables[0].columns:
        raise InputError(f"{upload.name} holds no list.")
    column = assign_roles(tables[0], Mapping()).get(Role.ID)
    first = tables[0].columns[0]
    return list(
        filter(None, column.tolist() if column is not None else [first.name, *first.tolist()])
    )


def export(content: bytes, form: NetworkFormat) -> bytes:
    return (as_csv_zip if form == "zip" else as_graphml)(decode_network(content))


def check_terms(content: bytes, settings: Settings) -> None:
    terms_for(decode_network(content), settings)


def map_of(content: bytes, detail: bytes, plan: list[str], centre: str | None) -> NetworkMap:
    risks, first, second, _ = decode_detail(detail)
    return draw_map(decode_network(content), plan, risks, Pairs(first, second), centre)


def erase(content: bytes, person: str) -> tuple[Packed, int] | None:
    """The network without this person, and the number that they had. None if they are not in it."""
    network = decode_network(content)
    number = network.number_of(person)
    return None if number is None else (Packed.of(network.without(number)), number)


def erase_from_detail(detail: bytes, number: int) -> bytes:
    risks, first, second, probabilities = decode_detail(detail)
    kept, first, second = pairs_without(first, second, number)
    return encode_detail(
        Detail(np.delete(risks, number, axis=1), first, second, probabilities[:, kept])
    )


def _read(
    uploads: list[Upload], mapping: Mapping, report: Report, earlier: bytes | None
) -> Network:
    return network_from_uploads(
        uploads, mapping, report, decode_network(earlier) if earlier else None
    )
