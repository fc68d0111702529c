"""An invented clinic group: its index-testing register, and the next quarter's laboratory results.

Dates are counted back from the day of asking, so that the example never goes stale.
"""

import random
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import count

from castplan.intake.formats import Upload
from castplan.text.csv_output import csv_bytes

CLINIC_NAME = "Example clinics (invented data)"

_INDEX_CLIENTS = 480
_FACILITIES = ["Harbour", "Hillside", "Lakeside", "Market", "Riverside"]
_REGISTER = ["Facility", "Index ART number", "Index sex", "Index age", "Index HIV status"]
_REGISTER += ["Index ART status", "Index ART status date", "Last viral load", "VL date"]
_REGISTER += ["Contact ID", "Contact ART number", "Contact sex", "Contact age", "Relationship"]
_REGISTER += ["Contact HIV status", "Contact test date", "Contact ART status", "Contact on PrEP"]
_ON_ART, _INTERRUPTED, _NOT_STARTED = "On ART", "Interrupted", "Not started"


@dataclass(frozen=True)
class _Client:
    art_number: str
    facility: str
    sex: str
    age: int
    stage: str
    days_since_stage: int
    load: int | str
    days_since_load: int

    @property
    def is_unsuppressed(self) -> bool:
        return isinstance(self.load, int) or not self.load or self.stage != _ON_ART


@dataclass(frozen=True)
class _Contact:
    named_by: _Client
    sex: str
    age: int
    relationship: str
    status: str
    days_since_test: int
    art_number: str = ""
    stage: str = ""  # An index client's is on their own rows.
    prep: str = ""


class _Dice:
    # Python promises that random() alone gives the same numbers in every version.
    def __init__(self, seed: int) -> None:
        self.share = random.Random(seed).random

    def between(self, low: int, high: int) -> int:
        return low + int(self.share() * (high - low + 1))

    def one_of(self, *choices: str) -> str:
        return choices[self.between(0, len(choices) - 1)]

    def load(self, *, is_high: bool) -> int | str:
        return round(10 ** (3.05 + 2.5 * self.share())) if is_high else self.one_of("TND", "<50")


def clinic_register(today: date) -> Upload:
    rows: list[list[object]] = [[*_REGISTER]]
    for serial, contact in enumerate(_contacts(), start=1):
        client, is_tested = contact.named_by, contact.status != "Not tested"
        rows.append(
            [
                *(client.facility, client.art_number, client.sex, client.age, "Positive"),
                *(client.stage, today - timedelta(client.days_since_stage), client.load),
                today - timedelta(client.days_since_load) if client.load else "",
                *(f"CT-{serial:04}", contact.art_number, contact.sex, contact.age),
                *(contact.relationship, contact.status),
                today - timedelta(contact.days_since_test) if is_tested else "",
                *(contact.stage, contact.prep),
            ]
        )
    return Upload("register.csv", csv_bytes(rows))


def clinic_next_quarter(today: date) -> Upload:
    dice = _Dice(3)
    treated = [(c.art_number, c.is_unsuppressed) for c in _clients() if c.stage != _NOT_STARTED]
    treated += [(one.art_number, True) for one in _contacts() if one.stage == _ON_ART]
    rows: list[list[object]] = [["ART number", "Sample date", "Viral load result"]]
    for art_number, is_unsuppressed in treated:
        if dice.share() < (0.8 if is_unsuppressed else 0.25):
            is_high = dice.share() < (0.55 if is_unsuppressed else 0.1)
            rows.append([art_number, today, dice.load(is_high=is_high)])
    return Upload("next-quarter.csv", csv_bytes(rows))


def _clients() -> Iterator[_Client]:
    dice = _Dice(1)
    for serial in range(1, _INDEX_CLIENTS + 1):
        stage = dice.one_of(*[_ON_ART] * 22, *[_INTERRUPTED] * 2, _NOT_STARTED)
        has_load = stage != _NOT_STARTED and dice.share() > 0.06
        yield _Client(
            art_number=f"ART-{serial:04}",
            facility=f"{dice.one_of(*_FACILITIES)} clinic",
            sex=dice.one_of("F", "F", "M"),
            age=dice.between(18, 59),
            stage=stage,
            days_since_stage=dice.between(92, 99),
            load=dice.load(is_high=dice.share() < 0.25) if has_load else "",
            days_since_load=dice.between(100, 440),
        )


def _contacts() -> Iterator[_Contact]:
    dice, clients, serials = _Dice(2), list(_clients()), count(_INDEX_CLIENTS + 1)
    for client in clients:
        sex = "M" if client.sex == "F" else "F"
        for _ in range(1 + int(4 * dice.share() ** 2.5)):
            contact = _Contact(
                named_by=client,
                sex=sex,
                age=dice.between(18, 59),
                relationship=dice.one_of("Spouse", "Regular partner", "Casual partner"),
                status=dice.one_of(*["Negative"] * 6, *["Not tested"] * 3, "Positive"),
                days_since_test=dice.between(100, 360),
            )
            if contact.status == "Negative":
                yield replace(
                    contact, prep=dice.one_of(*["No"] * 15, *["Yes"] * 3, *["Declined"] * 2)
                )
            elif contact.status == "Not tested":
                yield contact
            elif dice.share() < 0.15:
                others = [c for c in clients if (c.sex, c.facility) == (sex, client.facility)]
                known = others[dice.between(0, len(others) - 1)]
                yield replace(
                    contact, status="Known positive", age=known.age, art_number=known.art_number
                )
            elif dice.share() < 0.25:
                yield replace(contact, stage=_NOT_STARTED)
            else:
                yield replace(contact, stage=_ON_ART, art_number=f"ART-{next(serials):04}")
