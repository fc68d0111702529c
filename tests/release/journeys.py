"""What a clinic's system asks of castplan, with the replies as plain data that can be kept.

A release's golden files hold what these functions returned on that release, so never change what
one asks. The files are the release's own examples, as it made them on these two days.
"""

import io
import json
import re
import zipfile
from contextlib import contextmanager
from datetime import date, datetime
from pathlib import Path
from unittest.mock import patch

import openpyxl

from castplan.network import loads
from tests.support.calling import as_files, ok, upload
from tests.support.clinic import filled_in

RELEASE = Path(__file__).parent / "d777ef2"
FIRST_DAY, NEXT_QUARTER = date(2026, 1, 15), date(2026, 4, 15)

RESEARCH, CLINIC = ("people.csv", "contacts.csv"), ("register.csv",)
SAMPLED = {"samples": 512, "projection_samples": 512}
PURSE = {"money_budget": 2000, "cost_per_person": 50, "prep": {"cost_per_person": 90}}
# What the basis `evidence` has gained since, at the values that change nothing.
NEUTRAL = {
    "success_rate": 0.46,
    "suppressed_anyway": 0.37,
    "no_load_unsuppressed": 1,
    "transmission": {"onward_factor": 1},
}
# The release gave the facility to the index client alone. Today a contact takes it too.
AS_RELEASED = json.dumps({"columns": {"Facility": "source_attribute"}})
PLANS = {
    "evidence-clinic": (CLINIC, {"budget": 20}),
    "evidence-research": (RESEARCH, {"budget": 9, **SAMPLED}),
    "prep-places": (RESEARCH, {"budget": 6, "prep": {"places": 8}, **SAMPLED}),
    "prep-purse": (CLINIC, PURSE),
}
_ROW_ID = re.compile(r"\b[0-9a-f]{24}\b")


@contextmanager
def today_is(day):
    class Stopped(datetime):
        @classmethod
        def now(cls, tz=None):
            return datetime(day.year, day.month, day.day, 12, tzinfo=tz)

    with patch.object(loads, "datetime", Stopped):
        assert loads.today() == day
        yield


def examples(*names):
    with zipfile.ZipFile(RELEASE / "examples.zip") as archive:
        return {name: archive.read(name) for name in names}


def plan(client, name, mapping=AS_RELEASED):
    files, settings = PLANS[name]
    with today_is(FIRST_DAY):
        scenario = _queue(client, _upload(client, files, mapping), settings)
        return _outcome(client, scenario)["result"]


def roster(client):
    """{step: its reply}, from adopting a plan to the next quarter's worklists."""
    seen = {}
    with today_is(FIRST_DAY):
        network_id = _upload(client, CLINIC, AS_RELEASED)
        network = f"/api/v1/networks/{network_id}"
        settings = {"budget": 12, "prep": {"places": 6}, "methods": ["cast-plus"]}
        scenario = _queue(client, network_id, settings)
        chosen = _outcome(client, scenario)["result"]["plans"][0]
        people, on_prep = chosen["people"], chosen["prep_people"]
        seen["adopted"] = ok(client.post(f"/api/v1/scenarios/{scenario}/adoption"))
        workbooks = _workbooks(client, network)
        seen["worklists"] = _contents(workbooks)

    with today_is(NEXT_QUARTER):
        states = ["enrolled", "enrolled", "enrolled", "declined", "not_found", "died", "left"]
        outcomes = [
            {"person": person, "state": state, "date": "2026-02-02"}
            for person, state in zip(people, states, strict=False)
        ]
        seen["recorded"] = ok(client.post(f"{network}/roster", json={"outcomes": outcomes}))
        answers = {
            people[7]: ("enrolled", date(2026, 2, 16)),
            people[8]: ("finished", date(2026, 3, 20)),
            on_prep[0]: ("enrolled", date(2026, 2, 16)),
            on_prep[1]: ("declined", date(2026, 2, 17)),
        }
        returned = {name: filled_in(content, answers) for name, content in workbooks.items()}
        seen["returned"] = ok(client.post(f"{network}/worklists", files=as_files(returned)))

        results = as_files(examples("next-quarter.csv"))
        version = ok(client.post(f"{network}/versions", files=results))
        seen["updated"] = {name: version[name] for name in ("version", "summary", "changes")}
        seen["progress"] = ok(client.get(f"{network}/programme"))

        rerun = ok(client.post(f"/api/v1/scenarios/{scenario}/reruns"))["id"]
        seen["next plan"] = _outcome(client, rerun)
        seen["next adopted"] = ok(client.post(f"/api/v1/scenarios/{rerun}/adoption"))
        seen["next roster"] = ok(client.get(f"{network}/roster"))
        seen["next worklists"] = _contents(_workbooks(client, network))
    return json.loads(_ROW_ID.sub("an id", json.dumps(seen, default=str)))


def _upload(client, files, mapping):
    return upload(client, examples(*files), mapping=mapping if files == CLINIC else "")


def _queue(client, network_id, settings):
    body = {"network_id": network_id, "basis": "evidence", **NEUTRAL, **settings}
    return ok(client.post("/api/v1/scenarios", json=body))["id"]


def _outcome(client, scenario_id):
    view = ok(client.get(f"/api/v1/scenarios/{scenario_id}"))
    assert view["status"] == "done", view["error"]
    del view["result"]["version"]
    return {name: view[name] for name in ("result", "changes", "prep_changes", "reasons")}


def _workbooks(client, network):
    with zipfile.ZipFile(io.BytesIO(client.get(f"{network}/worklists.zip").content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def _without_needs(rows):
    """The rows without the one column that has been added since."""
    kept = [place for place, header in enumerate(rows[0]) if header != "Need"]
    return [[row[place] for place in kept] for row in rows]


def _contents(workbooks):
    """A list, so that a workbook or a sheet that is added counts as a difference."""
    return [
        {"file": name, "sheet": sheet.title, "rows": _without_needs(list(sheet.values))}
        for name, content in workbooks.items()
        for sheet in openpyxl.load_workbook(io.BytesIO(content))
    ]
