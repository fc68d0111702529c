"""An invented network on which the choice of plan matters, and templates to fill in.

Six people all have contacts in one close community. Supporting some of them averts little, since
the others still reach it, so methods that add one person at a time look elsewhere.
"""

import random
from itertools import count

from castplan.intake.formats import Upload
from castplan.text.csv_output import csv_bytes

EXAMPLE_NAME = "Example network (invented data)"

TEMPLATES = {
    "people.csv": [
        ["id", "status", "viral_load", "sex", "site"],
        ["example-1", "positive", "54000", "female", "North"],
        ["example-2", "positive", "<50", "male", "North"],
        ["example-3", "negative", "", "male", "South"],
        ["example-4", "unknown", "", "female", "South"],
    ],
    "contacts.csv": [
        ["source", "target", "probability", "type"],
        ["example-1", "example-3", "0.3", "sexual"],
        ["example-2", "example-4", "0.1", "sexual"],
        ["example-3", "example-4", "", "injecting"],
    ],
}


def example_files() -> list[Upload]:
    # Python promises that random() alone gives the same numbers in every version.
    draw = random.Random(2026).random
    people: list[list[object]] = [["id", "status", "sex", "site", "cost"]]
    contacts: list[list[object]] = [["source", "target", "probability"]]
    serials = count()

    def person(status: str, site: str) -> str:
        # Stepping through the ids in a scattered order keeps the structure out of them.
        code = f"X{next(serials) * 211 % 997:03}"
        cost = 100 + 50 * int(4 * draw()) if status == "unsuppressed" else ""
        people.append([code, status, "female" if draw() < 0.5 else "male", site, cost])
        return code

    def link(one: str, others: list[str], low: float, high: float) -> None:
        other = others[int(draw() * len(others))]
        if not any({one, other} == set(contact[:2]) for contact in contacts):
            contacts.append([one, other, round(low + (high - low) * draw(), 2)])

    community = [person("negative", "Harbour")]
    for _ in range(109):
        newcomer = person("unknown" if draw() < 0.08 else "negative", "Harbour")
        link(newcomer, community, 0.55, 0.9)
        link(newcomer, community, 0.55, 0.9)
        community.append(newcomer)
    for _ in range(6):
        gateway = person("unsuppressed", "Harbour")
        for _ in range(3):
            link(gateway, community, 0.6, 0.9)

    for cluster in range(39):
        site = ("Market", "Hillside", "Riverside")[cluster % 3]
        members = [person("unsuppressed", site)]
        for _ in range(1 + int(7 * draw() ** 2)):
            newcomer = person("suppressed" if draw() < 0.15 else "negative", site)
            link(newcomer, members[:1] if draw() < 0.7 else members, 0.3, 0.8)
            members.append(newcomer)
    return [Upload("people.csv", csv_bytes(people)), Upload("contacts.csv", csv_bytes(contacts))]
