from collections import Counter

from tests.support.calling import member, ok, queue, result, state, upload
from tests.web.test_result_pages import TABS, words_of

PURSE = {
    "money_budget": 90,
    "cost_per_person": 10,
    "prep": {"cost_per_person": 10},
    "samples": 64,
    "projection_samples": 64,
}


def test_every_page_carries_prep_and_only_a_planner_sees_who_is_offered_it(site, planner):
    manager, network_id = site.client("manager"), upload(planner)
    mixed, plain = queue(planner, network_id, **PURSE), queue(planner, network_id)
    offered = result(planner, mixed)["plans"][0]["prep_people"]
    both = {"scenario": [mixed, plain]}

    as_planner, as_manager = member(site, "ada", "planner"), member(site, "bo", "manager")
    page, brief = (ok(as_planner.get(f"/scenarios/{mixed}{rest}")) for rest in ("", "/brief"))
    seen = [
        ok(as_manager.get(f"/scenarios/{mixed}{end}")) for end in (*TABS, "/brief", "/export.json")
    ]
    compared = ok(manager.get("/api/v1/comparisons", params=both | {"wait": 60}))

    assert offered
    assert all(person in page for person in offered)
    assert "What does each kind of help buy?" in brief
    exported = ok(as_planner.get(f"/scenarios/{mixed}/export.csv"))
    assert not any(person in str([brief, seen, compared, exported]) for person in offered)
    assert [one["prep_size"] for one in compared["scenarios"]] == [len(offered), 0]
    assert "People offered PrEP" in ok(as_planner.get("/compare", params=both))


def test_a_manager_cannot_count_a_groups_people_at_risk_by_capping_prep(site, planner):
    body = PURSE | {"network_id": upload(planner), "caps": [{"attribute": "site", "max_people": 5}]}

    refusal = ok(site.client("manager").post("/api/v1/scenarios", json=body), 422)

    assert "only a planner may plan PrEP" in str(refusal)


def test_the_next_plan_keeps_those_on_prep_within_its_places_and_drops_who_declined(planner):
    network_id = upload(planner)
    first = queue(planner, network_id, prep={"places": 4}, samples=64, projection_samples=64)
    started, declined, *_ = offered = result(planner, first)["plans"][0]["prep_people"]
    network = f"/api/v1/networks/{network_id}"
    assert ok(planner.post(f"/api/v1/scenarios/{first}/adoption"))["offered_prep"] == 4
    said = [{"person": started, "state": "enrolled"}, {"person": declined, "state": "declined"}]
    ok(planner.post(f"{network}/roster", json={"outcomes": said}))
    ok(planner.post(f"{network}/versions", json={"people": [{"id": started, "on_prep": "yes"}]}))

    second = ok(planner.post(f"/api/v1/scenarios/{first}/reruns", json={}))["id"]

    now = result(planner, second)["plans"][0]["prep_people"]
    assert (len(now), set(offered) - set(now)) == (4, {declined})
    assert state(planner, second)["prep_changes"]["entered"] == sorted(set(now) - set(offered))


def test_a_cap_on_each_site_counts_partners_at_the_site_whose_worklist_they_will_be_on(planner):
    header = "Facility,Index ID,Index HIV status,Contact ID,Contact HIV status"
    sites = {"I1": "Lake", "I2": "Lake", "I3": "Market"}
    rows = [f"{sites[f'I{n % 3 + 1}']},I{n % 3 + 1},positive,C{n},negative" for n in range(15)]
    network_id = upload(planner, {"register.csv": "\n".join([header, *rows])})
    rules = {"prep": {"places": 9}, "caps": [{"attribute": "Facility", "max_people": 3}]}
    scenario_id = queue(planner, network_id, budget=0, samples=None, **rules)

    ok(planner.post(f"/api/v1/scenarios/{scenario_id}/adoption"))

    entries = ok(planner.get(f"/api/v1/networks/{network_id}/roster"))["items"]
    assert Counter(entry["site"] for entry in entries) == {"Lake": 3, "Market": 3}


def test_prep_alone_has_a_range_and_prep_with_no_cost_is_not_priced(site, planner):
    network_id, reader = upload(planner), member(site, "ada", "planner")
    quick = {"prep": {"places": 3}, "samples": 64, "projection_samples": 64}
    alone = queue(planner, network_id, budget=0, basis="evidence", **quick)
    unpriced = queue(planner, network_id, money_budget=50, cost_per_person=10, **quick)

    assert "Assumption, changed alone" in ok(reader.get(f"/scenarios/{alone}/evidence"))
    assert "Leaving out PrEP" in ok(reader.get(f"/scenarios/{unpriced}"))
    assert result(planner, unpriced)["plans"][0]["cost_per_infection_averted"] is None


def test_the_prep_list_is_by_site_and_a_long_one_shows_a_sites_ids_when_asked(site, planner):
    header = "Facility,Index ID,Index HIV status,Contact ID,Contact HIV status"
    reader, long = member(site, "ada", "planner"), "9" * 20

    def planned(contacts, stem):
        rows = [
            f"{'Lake' if n % 3 else 'Market'},I{n},positive,{stem}{n:02},{'negative' if n else ''}"
            for n in range(contacts)
        ]
        network_id = upload(planner, {"register.csv": "\n".join([header, *rows])})
        return f"/scenarios/{queue(planner, network_id, budget=0, prep={'places': contacts})}"

    short, lengthy = planned(6, "C"), planned(60, f"C{long}-")

    assert "Lake 4 0 C01 C02 C04 C05 Market 2 1 C00\u2020 C03" in words_of(reader.get(short))
    assert "Lake 40 0 Show ids Market 20 1 Show ids" in words_of(reader.get(lengthy))
    counts = [ok(reader.get(lengthy + q)).count(long) for q in ("", "?site=Market", "?all_prep=1")]
    assert counts == [0, 20, 60]
