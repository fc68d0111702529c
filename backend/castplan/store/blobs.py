"""Networks and the per-person part of results as bytes: numpy's .npz with JSON, and no pickle."""

import io
import json
import re
import zipfile
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from castplan.arrays import Floats, Ints
from castplan.errors import CastplanError
from castplan.network.choices import Choices
from castplan.network.contacts import Contacts
from castplan.network.evidence import Evidence
from castplan.network.labels import Labels
from castplan.network.model import Joins, Network
from castplan.network.sites import site_attribute
from castplan.network.summary import Guess, VersionChanges
from castplan.network.withdrawal import IdsInVersion

FORMAT = 3

Arrays = dict[str, NDArray[Any]]

_BY_ID = "by_id."
_OPTIONAL = ("acts", "condom_use", "has_ended", "has_named")  # of contacts
_THRESHOLD_IN_FORMAT_1 = re.compile(r"A viral load of ([\d,.e+]+) copies/mL or less is suppressed.")


class Detail(NamedTuple):
    """What a result holds for each person and each predicted contact."""

    risks: Floats
    first: Ints
    second: Ints
    probabilities: Floats

    def without(self, people: Ints) -> "Detail":
        """The detail without these people, whose numbers are sorted."""
        kept = ~np.isin(self.first, people) & ~np.isin(self.second, people)
        first, second = (
            e[kept] - np.searchsorted(people, e[kept]) for e in (self.first, self.second)
        )
        risks = np.delete(self.risks, people, axis=1)
        return Detail(risks, first, second, self.probabilities[:, kept])


def encode_network(network: Network) -> bytes:
    texts, arrays = _parts_of(network)
    texts |= {
        "site": network.site_attribute,
        "site_headers": list(network.site_headers),
        "choices": network.choices.model_dump(mode="json", exclude_unset=True),
        "warnings": list(network.warnings),
        "guesses": [guess.model_dump() for guess in network.guesses],
        "changes": network.changes and network.changes.model_dump(),
        "assumptions": list(network.format_1_assumptions),
    }
    if joins := network.joins:
        texts["by_id"], of_ids = _parts_of(joins.by_id)
        arrays |= {_BY_ID + name: array for name, array in of_ids.items()}
        arrays |= {"person_of": joins.person_of, "links": joins.links}
    return _packed(texts, arrays)


def decode_network(blob: bytes) -> Network:
    texts, arrays = _unpacked(blob)
    if texts["format"] == 1:
        texts, arrays = _from_format_1(texts, arrays)
    if texts["format"] < 3:
        texts |= {"site": site_attribute(dict(texts["attributes"])), "site_headers": []}
    joins = None
    if "by_id" in texts:
        of_ids = {n.removeprefix(_BY_ID): one for n, one in arrays.items() if n.startswith(_BY_ID)}
        joins = Joins(_from_parts(texts["by_id"], of_ids), arrays["person_of"], arrays["links"])
    return replace(
        _from_parts(texts, arrays),
        site_attribute=texts["site"],
        site_headers=texts["site_headers"],
        joins=joins,
        choices=Choices.model_validate(texts["choices"]),
        warnings=texts["warnings"],
        guesses=[Guess(**guess) for guess in texts.get("guesses", [])],
        changes=texts["changes"] and VersionChanges.model_validate(texts["changes"]),
        format_1_assumptions=texts["assumptions"],
    )


def _parts_of(network: Network) -> tuple[dict[str, Any], Arrays]:
    """The people and contacts, without any column that says nothing."""
    contacts = network.contacts
    texts = {
        "ids": list(network.ids),
        "kinds": list(contacts.kind.values),
        "attributes": [[name, list(cells.values)] for name, cells in network.attributes.items()],
    }
    observed = network.evidence.columns | {name: getattr(contacts, name) for name in _OPTIONAL}
    return texts, {
        "first": contacts.first,
        "second": contacts.second,
        "kind": contacts.kind.codes,
        "probabilities": contacts.probabilities,
        **{name: column for name, column in observed.items() if _says_anything(column)},
        **{f"attribute{n}": cells.codes for n, cells in enumerate(network.attributes.values())},
    }


def _from_parts(texts: dict[str, Any], arrays: dict[str, Any]) -> Network:
    evidence = Evidence.of_nobody(len(texts["ids"]))
    kinds = Labels(texts["kinds"], arrays["kind"])
    contacts = Contacts.plain(arrays["first"], arrays["second"], kinds, arrays["probabilities"])
    return Network(
        ids=texts["ids"],
        evidence=replace(evidence, **{n: arrays[n] for n in evidence.columns if n in arrays}),
        contacts=replace(contacts, **{n: arrays[n] for n in _OPTIONAL if n in arrays}),
        attributes={
            name: Labels(values, arrays[f"attribute{n}"])
            for n, (name, values) in enumerate(texts["attributes"])
        },
    )


def decode_ids(blob: bytes) -> IdsInVersion:
    """A network's ids, without unpacking the rest of it."""
    with np.load(io.BytesIO(blob), allow_pickle=False) as archive:
        texts = json.loads(archive["header"].tobytes())
        ids = texts.get("by_id", texts)["ids"]
        person_of = archive["person_of"] if "by_id" in texts else np.arange(len(ids))
    return IdsInVersion(ids, person_of, Choices.model_validate(texts.get("choices", {})))


def encode_detail(detail: Detail) -> bytes:
    return _packed({}, detail._asdict() | {"risks": detail.risks.astype(np.float32)})


def decode_detail(blob: bytes) -> Detail:
    return Detail(**_unpacked(blob)[1])


def _says_anything(column: NDArray[Any]) -> bool:
    return not np.isnan(column).all() if column.dtype.kind == "f" else bool(column.any())


def _from_format_1(texts: dict[str, Any], arrays: Arrays) -> tuple[dict[str, Any], Arrays]:
    """It had bare statuses and finished probabilities, and the threshold only in a sentence."""
    choices, assumptions = {}, []
    for sentence in texts["assumptions"]:
        if found := _THRESHOLD_IN_FORMAT_1.fullmatch(sentence):
            choices["viral_load_threshold"] = float(found[1].replace(",", ""))
        else:
            assumptions.append(sentence)
    probabilities = np.stack([arrays["forward"], arrays["backward"]])
    return (
        texts | {"choices": choices, "changes": None, "assumptions": assumptions},
        arrays | Evidence.of_statuses(arrays["status"]).columns | {"probabilities": probabilities},
    )


def _packed(texts: dict[str, Any], arrays: Arrays) -> bytes:
    header = np.frombuffer(json.dumps({"format": FORMAT, **texts}).encode(), np.uint8)
    packed = io.BytesIO()
    # numpy's own savez_compressed has no setting for speed.
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, array in {"header": header, **arrays}.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)
    return packed.getvalue()


def _unpacked(blob: bytes) -> tuple[dict[str, Any], Arrays]:
    with np.load(io.BytesIO(blob), allow_pickle=False) as archive:
        arrays = dict(archive)
    texts = json.loads(arrays.pop("header").tobytes())
    if texts["format"] > FORMAT:
        raise CastplanError("This was stored by a newer version of castplan. Upgrade to open it.")
    return texts, arrays
