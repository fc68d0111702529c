"""An invented network with marker text in all that could name a person, and scenarios on it."""

import random
import zipfile
from dataclasses import dataclass, replace
from io import BytesIO

from sqlalchemy import select

from castplan.services.network_tasks import Packed
from castplan.store.blobs import decode_network
from castplan.store.tables.networks import StoredNetwork
from tests.support.calling import ok, queue, upload
from tests.support.stored import every_row

MARKER = "zq"
PEOPLE = 160
QUICK = {"samples": 64, "projection_samples": 64, "methods": ["cast-plus"]}


@dataclass
class Marked:
    people: list[dict]
    contacts: list[dict]

    @property
    def person(self):
        """The only priest. They are unsuppressed, and others' cells mention them."""
        return self.people[0]["id"]

    @property
    def clinic_number(self):
        return self.people[0]["folder"]

    @property
    def body(self):
        return {"people": self.people, "contacts": self.contacts}

    def store(self, client, **fields):
        """The columns are kept even if reading would drop them, as a planner may insist."""
        kept = {name: "attribute" for name in self.people[0] if name not in ("id", "status")}
        body = self.body | {"mapping": {"columns": kept}} | fields
        return ok(client.post("/api/v1/networks", json=body), 201)["id"]


def marked(seed=0):
    draw = random.Random(seed)
    shape = draw.choice(["ZQ{}", "Zq-{}", "zq {}/b"])
    ids = [shape.format(number) for number in draw.sample(range(100, 999), PEOPLE)]

    def spelled(person):
        return draw.choice([str.upper, str.lower, str])(person)

    people = [
        {
            "id": person,
            "status": "unsuppressed" if n % 8 < 3 else "negative",
            "sex": "fm"[n % 2],
            "work": ["farmer", "trader", "driver"][n % 3],
            "folder": f"ZQART-{4000 + n}",
            "remark": "" if n % 2 else "none today",
            "team": "blue" if n % 3 else "red",
            "zone": "inland" if n % 5 else "coast",
        }
        for n, person in enumerate(ids)
    ]
    people[0]["work"], people[3]["work"] = "zqpriest", "zqjudge"
    for other in draw.sample(people[4:], draw.randint(1, 4)):
        other["zone"] = "zqisland"
    people[1]["remark"] = f"{spelled(ids[0])}; {ids[9]}"
    people[5]["remark"] = f"wife of {spelled(ids[0])}"
    for other in people[20:60:3]:
        other["team"] = f"led by {ids[0].lower()}"
    header = f"met {spelled(ids[0])}"
    for n, one in enumerate(people):
        one[header] = "often" if n % 3 else "never"
    pairs = {tuple(sorted(draw.sample(ids, 2))) for _ in range(PEOPLE)} - {tuple(sorted(ids[6:8]))}
    contacts = [{"source": a, "target": b, "type": "regular"} for a, b in sorted(pairs)]
    contacts += [
        {"source": ids[0], "target": ids[4], "type": "zqconfessor"},
        {"source": ids[6], "target": ids[7], "type": "met through"},
    ]
    return Marked(people, contacts)


def furnished(site, network):
    """Two versions, and on them scenarios that name the person in every way that there is."""
    planner = site.client()
    person, other = network.person, network.people[1]["id"]
    first = network.store(planner, name=f"Around {person.lower()}")
    changes = {"people": [{"id": other, "status": "unsuppressed"}]}
    second = ok(planner.post(f"/api/v1/networks/{first}/versions", json=changes))["id"]
    _plant_kind(site.database, f"met through {person.lower()}")
    naming = {
        "name": f"With {person.upper()}",
        "include": [person],
        "exclude": [other],
        "success_rate": {person: 0.5},
        "own_plans": {
            f"{person.upper()}_list": [person, network.people[3]["id"]],
            f"{person.lower()}_list": [person, other],
            "zqplan": [other],
        },
    }
    grouping = {
        "equity": [
            {"attribute": "work", "value": "zqpriest", "min_share": 0.1},
            {"attribute": "sex", "value": "f", "min_share": 0.2},
        ],
        "caps": [
            {"attribute": "folder", "value": network.clinic_number, "max_people": 1},
            {"attribute": "remark", "value": network.people[5]["remark"], "max_people": 0},
            {"attribute": "team", "value": network.people[20]["team"], "max_people": 3},
            {"attribute": list(network.people[0])[-1], "max_people": 7},
        ],
        "transmission": {"kind_weights": {"zqconfessor": 2, f"met through {person}": 0}},
    }
    scenarios = [
        queue(planner, first, **QUICK | naming),
        queue(planner, second, **QUICK | grouping | {"methods": ["cast-plus", "degree"]}),
    ]
    note = {"name": f"Without {person}", "note": f"zqnote: {person.swapcase()} declined"}
    ok(planner.patch(f"/api/v1/scenarios/{scenarios[0]}", json=note))
    ok(planner.post(f"/api/v1/scenarios/{scenarios[0]}/adoption"))
    return [first, second], scenarios


def _plant_kind(database, kind):
    """Reading takes ids out of a kind's name, but a network in the first format may have them."""
    with database.transaction() as session:
        for row in session.scalars(select(StoredNetwork)):
            stored = decode_network(row.content)
            names = [kind if one == "met through" else one for one in stored.contacts.kind.values]
            contacts = replace(stored.contacts, kind=stored.contacts.kind.renamed(names))
            Packed.of(replace(stored, contacts=contacts)).put_in(row)


def plain_network(client):
    files = {"p": "id,status\nP019,unsuppressed\nP020,negative", "c": "from,to\nP019,P020"}
    return upload(client, files)


def erase(client, network_id, person, status=200, **options):
    address = f"/api/v1/networks/{network_id}/erasures"
    return ok(client.post(address, json={"person": person, **options}), status)


def as_text(value):
    """With any zip archive opened, and in lower case."""
    if not isinstance(value, bytes):
        return str(value).lower()
    if not zipfile.is_zipfile(BytesIO(value)):
        return value.decode(errors="replace").lower()
    with zipfile.ZipFile(BytesIO(value)) as archive:
        return " ".join(as_text(archive.read(name)) for name in archive.namelist())


def places_holding(database, text):
    """Each table and column that holds the text, once decrypted and unpacked."""
    return {
        f"{table}.{column}"
        for table, rows in every_row(database).items()
        for row in rows
        for column, value in row._asdict().items()
        if text.lower() in as_text(value)
    }
