"""Read a stored result or settings, of any format."""

import json
from typing import Any

from castplan.errors import CastplanError
from castplan.network.sites import site_attribute
from castplan.planning.schemas.result import RECORD_FORMAT, Headline, Record
from castplan.planning.schemas.settings import Needs, Settings
from castplan.planning.schemas.statements import from_format_1


def decode_record(text: str) -> Record:
    fields = json.loads(text)
    stored_format = fields.pop("format", 1)
    if stored_format > RECORD_FORMAT:
        raise CastplanError("This was stored by a newer version of castplan. Upgrade to open it.")
    if stored_format == 1:
        for name in ("notes", "assumptions"):
            fields[name] = [from_format_1(sentence) for sentence in fields[name]]
        for plan in fields["plans"]:
            plan["breaks"] = [from_format_1(rule) for rule in plan["breaks"]]
        for price in fields["rule_prices"]:
            price["rule"] = from_format_1(price["rule"])
    if stored_format < 3:
        fields["settings"] = _with_neutral_values(fields["settings"])
        fields["site_attribute"] = site_attribute(one["attribute"] for one in fields["breakdowns"])
    return Record.model_validate(fields)


def decode_settings(text: str) -> Settings:
    return Settings.model_validate(_with_neutral_values(json.loads(text)))


def _with_neutral_values(fields: dict[str, Any]) -> dict[str, Any]:
    """The fields, with each setting that they predate at the value that changes nothing."""
    transmission = {"onward_factor": 1} | fields.get("transmission", {})
    needs = Needs().model_dump()
    return {"needs": needs, "no_load_unsuppressed": 1} | fields | {"transmission": transmission}


def decode_headline(text: str) -> Headline | str:
    """Format 1 stored the sentence itself."""
    return Headline.model_validate_json(text) if text.startswith("{") else text
