"""A programme's loop, over REST and through the pages."""

import io
import re
import zipfile
from concurrent.futures import ThreadPoolExecutor

import openpyxl
from sqlalchemy import select

from castplan.network.loads import today
from castplan.store.tables.rosters import StoredRoster
from tests.support import clinic
from tests.support.calling import as_files, member, ok, queue, result, state, upload

# Client n has n contacts, so the order of priority is plain.
CLIENTS = [f"client{n:02}" for n in range(1, 41)]
FILES = {
    "people.csv": "id,status,vl,vl date,site\n"
    + "".join(f"{who},positive,9000,2025-01-05,{'NS'[n % 2]}\n" for n, who in enumerate(CLIENTS)),
    "contacts.csv": "from,to,probability\n"
    + "".join(f"{who},of{n}-{k},0.5\n" for n, who in enumerate(CLIENTS, 1) for k in range(n)),
}
QUICK = {"samples": None, "methods": ["cast-plus"], "projection_samples": 64}


class Programme:
    def __init__(self, client, budget=4, **settings):
        self.client, self.network_id = client, upload(client, FILES)
        self.address = f"/api/v1/networks/{self.network_id}"
        self.scenario_id = queue(client, self.network_id, budget=budget, **QUICK, **settings)
        self.adopted = ok(client.post(f"/api/v1/scenarios/{self.scenario_id}/adoption"))

    def say(self, day="2025-02-01", **states):
        outcomes = [{"person": who, "state": said, "date": day} for who, said in states.items()]
        return self.client.post(f"{self.address}/roster", json={"outcomes": outcomes})

    def add_results(self, **loads):
        rows = [{"id": who, "vl": load, "vl date": "2025-06-01"} for who, load in loads.items()]
        return ok(self.client.post(f"{self.address}/versions", json={"people": rows}))

    def states(self):
        items = ok(self.client.get(f"{self.address}/roster"))["items"]
        return {item["person"]: item["state"] for item in items}

    def plan_again(self):
        rerun = ok(self.client.post(f"/api/v1/scenarios/{self.scenario_id}/reruns"), 202)
        return state(self.client, rerun["id"])


def test_the_next_plan_keeps_frees_leaves_out_fills_and_says_why(planner):
    programme = Programme(planner, budget=5, include=["client01"])
    ok(programme.say(client01="enrolled", client40="enrolled", client39="declined"))
    died = ok(programme.say(client38="died", client02="enrolled"))
    programme.add_results(client01="<20", client40="8000")

    seen = programme.plan_again()

    assert ok(planner.get(f"/api/v1/networks/{died['network_id']}"))["summary"]["died"] == 1
    people = seen["result"]["plans"][0]["people"]
    assert people == ["client40", "client37", "client36", "client35", "client02"]
    assert seen["changes"] == {
        "entered": ["client35", "client36"],
        "left": ["client01", "client38", "client39"],
    }
    assert [seen["reasons"][who] for who in seen["changes"]["left"]] == [
        "suppressed",
        "died",
        "declined",
    ]
    assert "included has lost 1 person" in seen["result"]["notes"][0]
    afresh = result(
        planner,
        queue(
            planner,
            seen["network_id"],
            budget=1,
            use_roster=False,
            **QUICK | {"exclude": ["client40"]},
        ),
    )
    assert afresh["plans"][0]["people"] == ["client39"]


def test_a_rerun_with_no_roster_is_not_stopped_by_an_included_person_now_suppressed(planner):
    network_id = upload(planner, FILES)
    scenario_id = queue(planner, network_id, budget=1, include=["client01"], **QUICK)
    suppressed = {"people": [{"id": "client01", "vl": "<20"}]}
    ok(planner.post(f"/api/v1/networks/{network_id}/versions", json=suppressed))

    seen = state(planner, ok(planner.post(f"/api/v1/scenarios/{scenario_id}/reruns"))["id"])

    assert seen["reasons"] == {"client01": "suppressed", "client40": "next_in_line"}


def test_the_check_of_a_list_and_a_comparison_honour_the_roster_that_it_was_made_with(planner):
    programme = Programme(planner, budget=2, include=["client01"])
    ok(programme.say(client01="declined", client02="enrolled"))
    second = programme.plan_again()["id"]

    ok(planner.post(f"/api/v1/scenarios/{second}/sensitivity"))
    check = ok(planner.get(f"/api/v1/scenarios/{second}/sensitivity"))["result"]
    both = {"scenario": [programme.scenario_id, second]}

    assert sorted(check["robust"]["people"]) == ["client02", "client40"]
    assert ok(planner.get("/api/v1/comparisons", params=both))["status"] == "done"


def test_outcomes_are_all_kept_or_none_and_a_mistaken_death_can_be_put_right(planner):
    programme = Programme(planner)
    refused = ok(programme.say(client40="enrolled", nobody="declined"), 422)
    assert ('"nobody"' in refused["detail"], set(programme.states().values())) == (
        True,
        {"offered"},
    )

    ok(programme.say(client40="died"))
    right = {"person": "client40", "state": "enrolled", "date": "2025-01-20", "correction": True}
    version = ok(planner.post(f"{programme.address}/roster", json={"outcomes": [right]}))

    assert programme.states()["client40"] == "enrolled"
    assert ok(planner.get(f"/api/v1/networks/{version['network_id']}"))["summary"]["died"] == 0


def test_worklists_go_out_by_any_attribute_and_come_back_filled_in(planner):
    programme = Programme(planner)
    ok(planner.get(f"{programme.address}/worklists.zip", params={"by": "ward"}), 422)
    packed = planner.get(f"{programme.address}/worklists.zip", params={"by": "site"}).content

    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        south = archive.read("Worklist S.xlsx")
    book = openpyxl.load_workbook(io.BytesIO(south))
    answers = {"client40": ("declined", None), "client36": ("enrolled", None)}
    back = as_files({"S.xlsx": clinic.filled_in(south, answers)})
    first, again = (ok(planner.post(f"{programme.address}/worklists", files=back)) for _ in "12")

    assert [row[0] for row in book["Worklist"].values][1:] == ["client40", "client38"]
    assert [row[1] for row in book["Waiting list"].values][1:3] == ["client36", "client34"]
    assert (first["recorded"], again["recorded"], again["unchanged"]) == (2, 0, 2)
    assert programme.states().items() >= {"client40": "declined", "client36": "enrolled"}.items()


def test_a_manager_gets_totals_only_with_small_ones_hidden(site, planner):
    programme, manager = Programme(planner, budget=20), site.client("manager")
    ok(programme.say(**dict.fromkeys(CLIENTS[-9:], "enrolled"), client21="declined"))

    reply = manager.get(f"{programme.address}/roster")

    assert "client" not in reply.text
    totals = ok(reply)["totals"]
    assert (totals["offered"], totals["enrolled"], totals["declined"]) == (10, None, None)


def test_the_programmes_own_rate_is_offered_for_the_next_plan_on_the_newest_version(site, planner):
    programme, pages = Programme(planner, budget=20), member(site, "m", "manager")
    ok(programme.say(**dict.fromkeys(CLIENTS[20:], "enrolled")))
    suppressed = CLIENTS[:5] + CLIENTS[20:32]
    newest = programme.add_results(
        **{who: "<20" if who in suppressed else "8000" for who in CLIENTS}
    )

    page = ok(pages.get(f"/networks/{programme.network_id}/programme"))
    link = re.search(r'href="([^"]*own_rate[^"]*)"', page)[1].replace("&amp;", "&")
    form = ok(pages.get(link.replace(newest["id"], programme.network_id)))

    assert all(text in page for text in ("12 (60%)", "39% to 78%", "5 (25%)", "This is no trial"))
    assert f'action="/networks/{newest["id"]}/plan"' in form
    typed = dict(re.findall(r'name="(\w+_percent)" value="(\d+)"', form))
    assert (typed["success_percent"], typed["anyway_percent"]) == ("60", "25")


def test_the_roster_is_audited_erased_from_and_deleted_with_its_network(site_on_either_database):
    site, client = site_on_either_database, site_on_either_database.client("admin")
    programme = Programme(client)
    ok(programme.say(client40="enrolled"))
    programme.plan_again()

    def stored():
        with site.database.transaction() as session:
            return session.scalar(select(StoredRoster.content))

    for person in ("CLIENT40", "client02"):
        assert person.lower() in stored()
        ok(client.post(f"{programme.address}/erasures", json={"person": person}))
        assert person.lower() not in stored()
    assert list(programme.states()) == ["client37", "client39", "client38"]
    actions = {event["action"] for event in ok(client.get("/api/v1/audit"))["items"]}
    assert {"adopted a plan", "recorded outcomes", "viewed a roster"} <= actions
    ok(client.delete(programme.address), 204)
    assert stored() is None


def test_outcomes_sent_at_the_same_moment_are_all_kept(site_on_either_database):
    programme = Programme(site_on_either_database.client())

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda who: ok(programme.say(**{who: "enrolled"})), CLIENTS[-4:]))

    assert list(programme.states().values()) == ["enrolled"] * 4


def send_back(programme, *rows):
    files = as_files({"back.csv": "\n".join(["Id,Outcome,Date of outcome", *rows])})
    return programme.client.post(f"{programme.address}/worklists", files=files)


def test_an_old_copy_of_a_workbook_undoes_no_correction_and_reopens_no_place(planner):
    programme = Programme(planner)
    rows = [f"client40,died,{today()}", "client39,declined,", "client38,enrolled,"]
    ok(send_back(programme, *rows))
    put_right = [
        {"person": f"client{n}", "state": "enrolled", "correction": True} for n in (39, 40)
    ]
    ok(planner.post(f"{programme.address}/roster", json={"outcomes": put_right}))
    ok(programme.say(day=None, client38="finished"))
    before = programme.states()

    again = ok(send_back(programme, *rows))

    assert (again["recorded"], again["unchanged"], again["network_id"]) == (0, 3, None)
    assert programme.states() == before
    assert (before["client40"], before["client38"]) == ("enrolled", "finished")


def test_a_mistyped_row_is_refused_and_an_erased_persons_is_left_out(planner):
    programme = Programme(planner)
    ok(planner.post(f"{programme.address}/erasures", json={"person": "client40"}))

    for row, cause in {
        "client01,died,": "No place has been offered",
        "of1-0,declined,": "No place has been offered",
        "client39,enrolled,2016-10-05": "Check the year",
    }.items():
        assert cause in ok(send_back(programme, row), 422)["detail"]
    recorded = ok(send_back(programme, "client40,enrolled,", "client01,enrolled,"))

    assert (recorded["recorded"], recorded["erased_left_out"]) == (1, 1)


def test_a_plan_cannot_be_adopted_over_one_made_on_newer_data(planner):
    programme = Programme(planner)
    programme.add_results(client40="<20")
    ok(planner.post(f"/api/v1/scenarios/{programme.plan_again()['id']}/adoption"))

    refusal = ok(planner.post(f"/api/v1/scenarios/{programme.scenario_id}/adoption"), 409)

    assert "Run it again" in refusal["detail"]
