"""Read a stored result, of any format."""

import json

from castplan.errors import CastplanError
from castplan.planning.schemas.result import RECORD_FORMAT, Headline, Record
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
    return Record.model_validate(fields)


def decode_headline(text: str) -> Headline | str:
    """Format 1 stored the sentence itself."""
    return Headline.model_validate_json(text) if text.startswith("{") else text
