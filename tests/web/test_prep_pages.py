from tests.support.calling import member, ok, queue, result, upload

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
        ok(as_manager.get(f"/scenarios/{mixed}{rest}")) for rest in ("", "/brief", "/export.json")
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
