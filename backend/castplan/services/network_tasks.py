"""The short tasks that need a whole network in memory. Services run them in a child process."""

import json
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal

import numpy as np

from castplan.errors import InputError
from castplan.intake.drafting import columns_holding
from castplan.intake.drafting.profiles import MappingProfile
from castplan.intake.erased import Sieve
from castplan.intake.export import as_csv_zip, as_graphml
from castplan.intake.formats import Upload, read_tables
from castplan.intake.mapping import Mapping, Role
from castplan.intake.merging.updates import Update
from castplan.intake.pipeline import network_from_uploads
from castplan.intake.remembering import FOR_ONE_UPLOAD, with_choices
from castplan.intake.report import Report
from castplan.intake.reviewing.findings import ReviewFindings
from castplan.network.cascade import Cascade, cascade_of
from castplan.network.digests import ErasedIds
from castplan.network.forgetting import Traces, options_without, without_mentions
from castplan.network.model import Network
from castplan.network.pairs import Pairs
from castplan.network.profile import Census, census_of, profile_of
from castplan.network.summary import Summary, VersionChanges
from castplan.network.withdrawal import IdsByPerson, Withdrawal, without_ids
from castplan.planning.problem.rules import terms_for
from castplan.planning.schemas.result import PlanFigures
from castplan.planning.schemas.settings import Settings
from castplan.planning.schemas.standing import Standing
from castplan.reporting.audience import Audience
from castplan.reporting.manager_rules import check_for_manager
from castplan.reporting.network_map import NetworkMap, draw_map
from castplan.reporting.prep_list import PrepSite, prep_by_site
from castplan.reporting.redaction import Redaction
from castplan.store.blobs import (
    decode_detail,
    decode_ids,
    decode_network,
    encode_detail,
    encode_network,
)
from castplan.store.tables.networks import StoredNetwork
from castplan.text.ids import with_separator

NetworkFormat = Literal["zip", "graphml"]


@dataclass(frozen=True)
class Packed:
    """A network as its row holds it."""

    content: bytes
    summary: str
    profile: str

    @classmethod
    def of(cls, network: Network) -> "Packed":
        return cls(encode_network(network), *_summary_and_profile(network))

    def put_in(self, row: StoredNetwork) -> None:
        row.content = self.content
        row.summary = self.summary
        row.profile = self.profile


@dataclass(frozen=True)
class Reading:
    """Files, how to read them, and any stored version that they follow."""

    uploads: list[Upload]
    mapping: Mapping
    earlier: bytes | None = None
    replaces_all: bool = False
    erased: ErasedIds = field(default_factory=ErasedIds)
    profiles: Sequence[MappingProfile] = ()

    def network(
        self, earlier: Network | None, report: Report, findings: ReviewFindings | None = None
    ) -> Network:
        read = partial(network_from_uploads, self.uploads, self.mapping, report)
        if earlier is None:
            return read(None, self.profiles, findings)
        sieve = Sieve(self.erased, earlier.by_id.ids, report)
        update = Update(earlier, self.replaces_all, sift=sieve.sift)
        return sieve.finish(read(update, self.profiles, findings))

    def earlier_network(self) -> Network | None:
        return decode_network(self.earlier) if self.earlier else None


@dataclass(frozen=True)
class ErasedVersion:
    packed: Packed | None  # None if the version had no trace of the person
    numbers: list[int]  # that they and their numbered contacts had in it
    redaction: Redaction


@dataclass(frozen=True)
class Review:
    report: Report
    mapping: Mapping  # with the choices that an earlier version was made with
    findings: ReviewFindings  # empty, unless it is for a page
    summary: Summary | None = None
    changes: VersionChanges | None = None
    cascade: Cascade | None = None
    problem: InputError | None = None


def review(reading: Reading, *, is_for_a_page: bool = False) -> Review:
    report, findings, earlier = Report(), ReviewFindings(), reading.earlier_network()
    mapping = with_choices(reading.mapping, earlier.choices) if earlier else reading.mapping
    try:
        network = reading.network(earlier, report, findings if is_for_a_page else None)
    except InputError as problem:
        return Review(report, mapping, findings, problem=problem)
    mapping = with_choices(mapping, network.choices)
    return Review(report, mapping, findings, network.summary, network.changes, cascade_of(network))


def read(reading: Reading, *, is_confirmed: bool) -> tuple[Packed, Mapping | None]:
    """The network, and if a planner has confirmed any guess or answer, the complete mapping."""
    report = Report()
    network = reading.network(reading.earlier_network(), report)
    if not is_confirmed:
        return Packed.of(network), None
    packed = Packed.of(replace(network, guesses=()))
    if not (network.guesses or reading.mapping.model_fields_set - FOR_ONE_UPLOAD):
        return packed, None
    lasting = options_without(report.to_remember, reading.erased.mentions())
    return packed, Mapping.from_fields(lasting)


def amend(content: bytes, amendment: Callable[[Network], Network]) -> Packed:
    return Packed.of(amendment(decode_network(content)))


def summary_and_profile(content: bytes) -> tuple[str, str]:
    return _summary_and_profile(decode_network(content))


def _summary_and_profile(network: Network) -> tuple[str, str]:
    return network.summary.model_dump_json(), profile_of(network).model_dump_json()


def in_shown_ids(content: bytes, lists: list[list[str]]) -> list[list[str]]:
    return list(map(decode_network(content).shown_ids, lists))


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
    column = next(iter(columns_holding(tables[0], Mapping(), Role.ID)), None)
    first = tables[0].columns[0]
    return list(
        filter(None, column.tolist() if column is not None else [first.name, *first.tolist()])
    )


def export(content: bytes, form: NetworkFormat) -> bytes:
    return (as_csv_zip if form == "zip" else as_graphml)(decode_network(content))


def census(content: bytes) -> Census:
    return census_of(decode_network(content))


def check_terms(content: bytes, settings: Settings, standing: Standing | None) -> None:
    terms_for(decode_network(content), settings, standing)


def check_a_managers_terms(
    content: bytes, settings: Settings, audience: Audience, standing: Standing | None
) -> None:
    check_for_manager(decode_network(content), settings, audience, standing)


def map_of(content: bytes, detail: bytes, plan: PlanFigures, centre: str | None) -> NetworkMap:
    risks, first, second, _ = decode_detail(detail)
    network, predicted = decode_network(content), Pairs(first, second)
    return draw_map(network, plan.people, risks, predicted, centre, prep=plan.prep_people)


def prep_list(content: bytes, people: list[str]) -> list[PrepSite]:
    return prep_by_site(decode_network(content), people)


def people_with(content: bytes, ids: set[str]) -> tuple[IdsByPerson, bool]:
    """The people with ids like these, and whether the version's ids are loose."""
    version = decode_ids(content)
    return version.people_with(ids), version.choices.loose_ids


def erase(content: bytes, withdrawal: Withdrawal) -> ErasedVersion:
    network, bare = decode_network(content), with_separator(list(withdrawal.ids), "")
    within, every_id = re.compile("|".join(map(re.escape, bare))).search, network.by_id.ids
    alike = {n: every_id[n] for n, one in enumerate(with_separator(every_id, "")) if within(one)}
    gone = {place: one for place, one in alike.items() if withdrawal.covers(one)}
    everyone = Withdrawal(**dict(withdrawal) | {"ids": withdrawal.ids.union(gone.values())})
    lookalikes = set(filter(everyone.mentions().found_in_cell, alike.values())) - everyone.ids
    mentions = everyone.mentions(spared=lookalikes)

    rest, numbers = without_ids(network, np.array(list(gone), np.intp)) if gone else (network, [])
    cleared = without_mentions(rest, mentions)
    redaction = Redaction(
        everyone.ids | {network.ids[number] for number in numbers},
        mentions,
        Traces.between(network, cleared),
        was_in_the_network=any(map(withdrawal.is_theirs, gone.values())),
        are_ids_loose=withdrawal.are_loose,
    )
    return ErasedVersion(None if cleared is network else Packed.of(cleared), numbers, redaction)


def erase_from_detail(detail: bytes, numbers: list[int]) -> bytes:
    return encode_detail(decode_detail(detail).without(np.array(numbers, np.intp)))
