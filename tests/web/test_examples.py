"""Each example opens with scenarios."""

import pytest

from tests.support.calling import member, ok, queue, upload
from tests.web.test_result_pages import words_of


def opened(reader, client, which):
    """The scenarios of a new example, in the order in which its page lists them."""
    address = reader.post("/upload/example", data={"which": which}).headers["location"]
    ok(reader.get(address))
    chosen = {"network_id": address.rpartition("/")[2]}
    return ok(client.get("/api/v1/scenarios", params=chosen))["items"]


def test_the_research_example_leads_to_cast_against_each_baseline_by_budget(site, planner):
    reader = member(site, "p", "planner")

    scenarios = opened(reader, planner, "network")

    address = f"/scenarios/{scenarios[0]['id']}"
    first, methods = (words_of(reader.get(address + tab)) for tab in ("", "/methods"))
    assert all(one["name"].startswith("The paper's assumptions") for one in scenarios)
    assert "adds nothing" not in first
    assert "See CAST against each of the paper's baselines" in first
    assert "more infections than the best baseline" in methods
    # These shares of its 45 people, rounded down.
    assert " ".join(f"{45 * n // 100} people" for n in (10, 20, 30, 50, 70, 90)) in methods


def test_the_clinic_example_opens_with_a_head_count_a_cap_and_a_purse(site, planner):
    scenarios = opened(member(site, "p", "planner"), planner, "clinic")

    assert [one["status"] for one in scenarios] == ["done"] * 3
    assert scenarios[0]["headline"].startswith("Supporting these 40 of")


@pytest.mark.parametrize(("waiting", "shares"), [(1, ["20%", "10%"]), (3, [])])
def test_an_example_takes_only_the_room_that_the_queue_has(new_site, waiting, shares):
    site = new_site(queue_limit=3)
    planner, reader = site.client("planner"), member(site, "p", "planner")
    network_id = upload(planner)

    with site.holding_jobs():
        for _ in range(waiting):
            queue(planner, network_id)
        scenarios = opened(reader, planner, "network")

    assert [one["name"].split()[-1] for one in scenarios] == shares
