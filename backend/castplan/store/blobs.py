"""Networks and the per-person part of results as bytes: numpy's .npz with JSON, and no pickle."""

import io
import json
import zipfile
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from castplan.errors import CastplanError
from castplan.network.labels import Labels
from castplan.network.model import Contacts, Network

FORMAT = 1


class Detail(NamedTuple):
    """What a result holds for each person and each predicted contact."""

    risks: NDArray[np.float64]
    first: NDArray[np.integer[Any]]
    second: NDArray[np.integer[Any]]
    probabilities: NDArray[np.float64]


def encode_network(network: Network) -> bytes:
    rows = network.contacts
    texts = {
        "ids": list(network.ids),
        "kinds": list(rows.kind.values),
        "attributes": [[name, list(cells.values)] for name, cells in network.attributes.items()],
        "warnings": list(network.warnings),
        "assumptions": list(network.assumptions),
    }
    arrays: dict[str, NDArray[Any]] = {"status": network.status, "kind": rows.kind.codes}
    arrays |= {name: getattr(rows, name) for name in ("first", "second", "forward", "backward")}
    arrays |= {f"attribute{n}": cells.codes for n, cells in enumerate(network.attributes.values())}
    return _packed(texts, arrays)


def decode_network(blob: bytes) -> Network:
    texts, arrays = _unpacked(blob)
    kinds = Labels(texts["kinds"], arrays["kind"])
    contacts = Contacts(
        arrays["first"], arrays["second"], arrays["forward"], arrays["backward"], kinds
    )
    attributes = {
        name: Labels(values, arrays[f"attribute{n}"])
        for n, (name, values) in enumerate(texts["attributes"])
    }
    return Network(
        texts["ids"],
        arrays["status"],
        contacts,
        attributes,
        texts["warnings"],
        texts["assumptions"],
    )


def encode_detail(detail: Detail) -> bytes:
    return _packed({}, detail._asdict() | {"risks": detail.risks.astype(np.float32)})


def decode_detail(blob: bytes) -> Detail:
    return Detail(**_unpacked(blob)[1])


def _packed(texts: dict[str, Any], arrays: dict[str, NDArray[Any]]) -> bytes:
    header = np.frombuffer(json.dumps({"format": FORMAT, **texts}).encode(), np.uint8)
    packed = io.BytesIO()
    # numpy's own savez_compressed has no setting for speed.
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, array in {"header": header, **arrays}.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)
    return packed.getvalue()


def _unpacked(blob: bytes) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
    with np.load(io.BytesIO(blob), allow_pickle=False) as archive:
        arrays = dict(archive)
    texts = json.loads(arrays.pop("header").tobytes())
    if texts["format"] > FORMAT:
        raise CastplanError("This was stored by a newer version of castplan. Upgrade to open it.")
    return texts, arrays
