"""An invented clinic group: its index-testing register, and the next quarter's laboratory results.

Dates are counted back from the day of asking, so that the example never goes stale.
"""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import count

from castplan.intake.formats import Upload
from castplan.text.csv_output import csv_bytes

CLINIC_NAME = "Example clinics (invented data)"

_INDEX_CLIENTS = 480
_FACILITIES = ["Harbour", "Hillside", "Lakeside", "Market", "Riverside"]
_REGISTER = ["Facility", "Index client ID", "Index sex", "Index age", "Index HIV status"]
_REGISTER += ["Last viral load", "VL date", "Contact ID", "Contact sex", "Contact age"]
_REGISTER += ["Relationship", "Contact HIV status", "Contact test date", "Contact on PrEP"]


@dataclass(frozen=True)
class _Client:
    code: str
    facility: str
    sex: str
    age: int
    load: int | str
    days_since_load: int

    @property
    def is_unsuppressed(self) -> bool:
        return isinstance(self.load, int) or not self.load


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
    dice, serials = _Dice(2), count(1)
    rows: list[list[object]] = [[*_REGISTER]]
    for client in _clients():
        taken = today - timedelta(client.days_since_load) if client.load else ""
        of_client = [client.facility, client.code, client.sex, client.age, "Positive"]
        for _ in range(1 + int(4 * dice.share() ** 2.5)):
            status = dice.one_of(*["Negative"] * 6, *["Not tested"] * 3, "Known positive")
            of_contact = [
                f"CT-{next(serials):04}",
                "M" if client.sex == "F" else "F",
                dice.between(18, 59),
                dice.one_of("Spouse", "Regular partner", "Casual partner"),
                status,
                "" if status == "Not tested" else today - timedelta(dice.between(100, 360)),
                "Yes" if status == "Negative" and dice.share() < 0.15 else "No",
            ]
            rows.append([*of_client, client.load, taken, *of_contact])
    return Upload("register.csv", csv_bytes(rows))


def clinic_next_quarter(today: date) -> Upload:
    dice = _Dice(3)
    rows: list[list[object]] = [["Client ID", "Sample date", "Viral load result"]]
    for client in _clients():
        if dice.share() < (0.8 if client.is_unsuppressed else 0.25):
            is_high = dice.share() < (0.55 if client.is_unsuppressed else 0.1)
            rows.append([client.code, today, dice.load(is_high=is_high)])
    return Upload("next-quarter.csv", csv_bytes(rows))


def _clients() -> Iterator[_Client]:
    dice = _Dice(1)
    for serial in range(1, _INDEX_CLIENTS + 1):
        yield _Client(
            code=f"IX-{serial:04}",
            facility=f"{dice.one_of(*_FACILITIES)} clinic",
            sex=dice.one_of("F", "F", "M"),
            age=dice.between(18, 59),
            load="" if dice.share() < 0.06 else dice.load(is_high=dice.share() < 0.3),
            days_since_load=dice.between(100, 440),
        )
