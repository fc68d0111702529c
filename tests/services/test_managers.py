"""Nothing that a manager asks for, or is told, turns on one person or on a few."""

import json

import pytest
from sqlalchemy import select, update

from castplan.planning.problem.sample_size import hoeffding_worlds
from castplan.store.tables.jobs import Job, JobKind, JobStatus
from castplan.store.tables.networks import StoredNetwork
from tests.services.marked import MARKER, QUICK, erase, furnished, marked
from tests.support.calling import member, ok, queue, result, state


@pytest.fixture
def manager(site):
    return site.client("manager")


def ask(client, network_id, **settings):
    body = {"network_id": network_id, "budget": 9, **QUICK, **settings}
    reply = client.post("/api/v1/scenarios", json=body)
    return reply.status_code, reply.json().get("detail"), reply.json().get("field")


def is_too_small(reply):
    return reply[0] == 422 and "may name only the groups" in reply[1]


def floor(attribute, value, share=0.1):
    return {"attribute": attribute, "value": value, "min_share": share}


def cap(attribute, value=None, most=0):
    return {"attribute": attribute, "value": value, "max_people": most}


def rows(shown, attribute):
    (groups,) = (b["groups"] for b in shown["breakdowns"] if b["attribute"] == attribute)
    return {group["value"]: group for group in groups}


def test_rare_values_are_pooled_and_the_table_stays_whole(planner, manager):
    scenario_id = queue(planner, marked().store(planner), **QUICK | {"budget": 30})

    whole, shown = (result(client, scenario_id) for client in (planner, manager))

    assert [b["attribute"] for b in shown["breakdowns"]] == ["sex", "work", "zone"]
    # The priest and the judge are too few to stand alone, so the smallest group joins them.
    work, pooled = rows(whole, "work"), rows(shown, "work")
    assert list(pooled) == ["driver", "trader", "all others"]
    for measure in ("people", "unsuppressed", "averted"):
        parts = [work[value][measure] for value in ("farmer", "zqpriest", "zqjudge")]
        assert pooled["all others"][measure] == pytest.approx(sum(parts))
    assert pooled["driver"]["unsuppressed"] == work["driver"]["unsuppressed"]


@pytest.mark.parametrize(
    "rules",
    [
        {"equity": [floor("work", "zqpriest")]},
        {"equity": [floor("work", "zqpriest")], "money_budget": 9, "cost_per_person": 1},
        {"equity": [floor("folder", "ZQART-4000")]},
        {"caps": [cap("work", "zqpriest")]},
        # Each of these leaves the priest, and perhaps the judge, as all who can have a place.
        {"caps": [cap("work", value) for value in ("farmer", "trader", "driver")]},
        {"caps": [cap("work", most=1)]},
        {"caps": [cap("sex", "m"), cap("shift", "day")]},
        {"equity": [floor("age", "77 to 77")]},
        {"equity": [floor("age", "77")]},
    ],
)
def test_a_rule_that_turns_on_one_person_is_refused_whatever_their_status(planner, manager, rules):
    network, replies = marked(), []
    for n, one in enumerate(network.people):
        one |= {"age": 25 + n % 20 if n else 77, "shift": "night" if n % 2 or not n else "day"}
    for status in ("unsuppressed", "negative"):
        network.people[0]["status"] = status
        replies.append(ask(manager, network.store(planner), **rules))

    assert replies[0] == replies[1]
    assert is_too_small(replies[0])


def test_a_small_group_and_an_absent_one_are_refused_alike(planner, manager):
    network_id = marked().store(planner)

    for alike in (
        [{"equity": [floor(*group)]} for group in (("work", "zqjudge"), ("work", "x"), ("y", "z"))],
        [{"transmission": {"kind_weights": {kind: 2}}} for kind in ("zqconfessor", "absent")],
    ):
        (reply,) = {ask(manager, network_id, **rules) for rules in alike}
        assert is_too_small(reply)


def test_a_rule_cannot_reach_one_person_through_another_spelling(planner, manager):
    network = marked()
    network.people[0]["work"] = "Trader"

    assert is_too_small(ask(manager, network.store(planner), caps=[cap("work", "trader")]))


@pytest.mark.slow
def test_a_manager_may_use_every_group_that_the_form_offers(site, planner, manager):
    network_id = marked().store(planner)

    form = ok(member(site, "manager", "manager").get(f"/networks/{network_id}/plan"))

    for group in (("sex", "f"), ("sex", "m"), ("work", "driver"), ("work", "trader")):
        assert "{}: {}<".format(*group) in form
        assert ask(manager, network_id, equity=[floor(*group)])[0] == 202
    assert "work: farmer" not in form
    both = {"equity": [floor("work", "trader")], "caps": [cap("sex", most=5)]}
    assert ask(manager, network_id, **both, transmission={"kind_weights": {"Regular": 2}})[0] == 202
    status, detail, _ = ask(manager, network_id, equity=[floor("sex", v, 0.9) for v in "fm"])
    assert (status, "in conflict" in detail) == (422, True)


def test_each_clinic_can_be_capped_though_contacts_have_none(planner, manager):
    network = marked()
    for n, one in enumerate(network.people):
        one["clinic"] = "" if n % 8 > 4 else ["east", "west"][n // 8 % 2]

    each = [cap("clinic", most=10)]
    shown = result(manager, queue(manager, network.store(planner), **QUICK, budget=30, caps=each))

    assert [(g["unsuppressed"], g["selected"]) for g in rows(shown, "clinic").values()] == [
        (30, 10),
        (30, 10),
        (0, 0),
    ]


def test_a_refusal_quotes_no_cell(planner, manager):
    network = marked()
    for one in network.people:
        one["cost"] = "10"
    network.people[0]["cost"] = f"as for {network.person}"
    network_id = network.store(planner)

    assert network.person in ask(planner, network_id, money_budget=50)[1]
    status, detail, _ = ask(manager, network_id, money_budget=50)
    assert (status, MARKER in detail.lower()) == (422, False)


def test_the_few_with_no_viral_load_cannot_be_counted_by_a_rule(planner, manager):
    network = marked()
    for one in network.people[3:]:
        one["viral_load"] = "50000" if one["status"] == "unsuppressed" else ""

    assert is_too_small(ask(manager, network.store(planner), require_viral_load=True))


def test_the_sample_size_gives_no_hidden_count_away(site, planner, manager):
    hoeffding = {"samples": None, "epsilon": 25, "delta": 0.05}
    network, seen = marked(), []
    open_id = network.store(planner)
    for suppressed in (3, 4):
        network.people[suppressed]["status"] = "suppressed"
        network_id = network.store(planner)
        shown = result(manager, queue(planner, network_id, **QUICK | hoeffding))
        refusals = [ask(manager, network_id, **hoeffding | {"epsilon": e}) for e in (25, 1e-6)]
        seen.append((shown["selection_worlds"], refusals))

    assert seen[0] == seen[1]
    assert "rounded down" in shown["notes"][-1]
    exact = hoeffding_worlds(unsuppressed=60, at_risk=100, epsilon=25, delta=0.05)
    assert (
        result(manager, queue(manager, open_id, **QUICK | hoeffding))["selection_worlds"] == exact
    )


def test_infections_from_outside_cannot_be_used_to_count_those_at_risk(planner, manager):
    everyone = {"transmission": {"outside_rate": 1000}}
    network = marked()
    open_id = network.store(planner)
    network.people[3]["status"] = "suppressed"

    assert ask(manager, network.store(planner), **everyone)[::2] == (
        422,
        "transmission.outside_rate",
    )
    shown = result(manager, queue(manager, open_id, **QUICK | everyone))
    assert {group["new_infections"] for group in rows(shown, "work").values()} == {None}


def test_settings_keep_their_basis_when_rates_by_person_are_withheld(planner, manager):
    network = marked()
    by_person = {"basis": "evidence", "success_rate": {network.person: 0.9}}

    shown = result(manager, queue(planner, network.store(planner), **QUICK | by_person))

    assert shown["settings"]["success_rate"] == 0.46


@pytest.mark.slow
def test_no_job_tells_a_manager_its_error_or_its_number_of_simulations(site, planner, manager):
    _, scenarios = furnished(site, marked())
    with site.holding_jobs():
        waiting = queue(planner, state(planner, scenarios[0])["network_id"])
        addresses = [
            f"/api/v1/scenarios/{waiting}",
            f"/api/v1/scenarios/{scenarios[0]}/sensitivity",
            f"/api/v1/comparisons?scenario={scenarios[0]}&scenario={scenarios[1]}&wait=0",
        ]
        ok(planner.post(addresses[1]))
        ok(planner.get(addresses[2]))
        with site.database.transaction() as session:
            failed = {
                "status": JobStatus.FAILED,
                "error": "P019",
                "stage": "Running 41,783 of them",
            }
            session.execute(update(Job).filter_by(status=JobStatus.QUEUED).values(failed))

        assert state(planner, waiting)["error"] == "P019"
        for address in addresses:
            seen = ok(manager.get(address))
            assert (seen["error"], seen["stage"]) == (
                "This could not be finished. A planner can see why.",
                "Running simulations",
            )


def test_a_result_stays_hidden_when_its_few_unsuppressed_are_erased(planner, manager):
    network = marked()
    for one in network.people[1:]:
        one["status"] = "negative"
    scenario_id = queue(planner, network_id := network.store(planner), **QUICK)

    erase(planner, network_id, network.person)

    ok(manager.get(f"/api/v1/scenarios/{scenario_id}"), 403)
    assert ok(manager.get("/api/v1/scenarios"))["items"][0]["headline"] is None


@pytest.mark.slow
def test_what_the_first_format_stored_is_made_safe_when_it_is_shown(site, planner, manager):
    network = marked()
    _, scenarios = furnished(site, network)
    with site.database.transaction() as session:
        for row in session.scalars(select(StoredNetwork)):
            profile = json.loads(row.profile)
            profile["attributes"]["team"] = [network.people[20]["team"]]
            row.profile = json.dumps({k: v for k, v in profile.items() if k != "census"})
        for job in session.scalars(select(Job).filter_by(kind=JobKind.SCENARIO)):
            # That format held sentences, and broke down a column that mentioned ids.
            old = result(planner, job.scenario_id)
            groups = [g | {"value": f"led by {network.person}"} for g in rows(old, "sex").values()]
            old["breakdowns"].append({"attribute": "team", "groups": groups})
            session.commit()
            job.output = json.dumps(old)
            session.commit()

    shown = [result(manager, scenario_id) for scenario_id in scenarios]
    form = ok(member(site, "manager", "manager").get(f"/networks/{row.id}/plan"))

    for one in shown:
        one["settings"].pop("name")
    assert MARKER not in json.dumps(shown).lower()
    assert "led by" not in form
    assert 'at least 20% of places for sex "f"' in [p["rule"] for p in shown[1]["rule_prices"]]
    assert (
        'Left out of "Own list 1", as not unsuppressed: fewer than 5 people.' in shown[0]["notes"]
    )
