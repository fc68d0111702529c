import json
from contextlib import closing

from sqlalchemy import select

from castplan.config import Config
from castplan.processes import Children
from castplan.services import comparisons, mappings, networks, scenarios, sensitivity
from castplan.services.accounts import administration, signing_in
from castplan.services.accounts.operator import operating
from castplan.services.paging import Window
from castplan.store.blobs import decode_network
from castplan.store.tables.jobs import Scenario
from tests.release.test_golden_results import differences
from tests.support.browsing import PASSWORD
from tests.support.calling import ok, result, state


def test_the_first_stored_format_opens_whole(stored):
    children = Children(1, seconds=120, megabytes=4_000)
    with operating(stored, Config()) as context, closing(children):
        context.children = children
        (network,) = networks.newest(context, Window()).items
        later, first = (
            scenarios.get(context, one.id) for one in scenarios.newest(context, Window()).items
        )

        assert (network.name, network.version, network.summary.people) == ("Invented", 2, 10)
        assert (
            decode_network(networks.find(context, network.id).content).attributes["sex"][0] == "f"
        )
        assert networks.profile(context, network.id).clusters == 2
        assert (first.result.recommended_plan.people, first.note) == (["d", "c"], "A note")
        assert later.changes.left == ["c"]
        assert len(scenarios.network_map(context, first.id, centre=None).people) == 10
        assert (
            comparisons.compare(context, [first.id, later.id]).scores.rows[0][0].averted.mean == 5
        )
        assert len(sensitivity.get(context, first.id).result.cases) == 9
        assert mappings.saved(context)["ours"].statuses == {"2": "negative"}
        assert signing_in.sign_in(context.session, "admin", PASSWORD)
        assert administration.audit_log(context, Window()).total > 5


def test_results_of_the_first_format_read_as_they_did(stored):
    with operating(stored, Config()) as context:
        for scenario in context.session.scalars(select(Scenario)).all():
            shown = scenarios.get(context, scenario.id)

            released = json.loads(scenario.job.output)
            assert not list(differences(released, shown.result.model_dump(mode="json")))
            assert shown.headline == scenario.job.headline
            assert shown.headline.startswith("Supporting")


def test_a_network_of_the_first_format_goes_round_a_programmes_loop(new_site, folder):
    planner = new_site(folder).client()
    later, _ = ok(planner.get("/api/v1/scenarios"))["items"]
    network = f"/api/v1/networks/{later['network_id']}"
    before = ok(planner.get(network))["summary"]
    listed = result(planner, later["id"])["plans"][0]["people"]

    assert ok(planner.post(f"/api/v1/scenarios/{later['id']}/adoption"))["offered"] == len(listed)
    newest = ok(planner.post(f"{network}/versions", json={"people": [{"id": "d", "vl": "<20"}]}))
    rerun = ok(planner.post(f"/api/v1/scenarios/{later['id']}/reruns"))["id"]

    counts = [
        newest["summary"][name] - before[name] for name in ("people", "contacts", "suppressed")
    ]
    assert counts == [0, 0, 1]
    assert state(planner, rerun)["reasons"]["d"] == "suppressed"
