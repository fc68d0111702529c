"""Settings, a standing and an earlier list may use any of a person's ids."""

import pytest

import castplan
from castplan.planning.scenario.run import run_scenario
from castplan.planning.scenario.turnover import Before
from castplan.planning.schemas.settings import Settings
from castplan.planning.schemas.standing import Standing
from tests.support.in_care import clinic

NETWORK = clinic(high_load=4)
SHOWN = [NETWORK.shown_id(f"high_load-{number}") for number in range(4)]
OTHER = [
    next(one for one in NETWORK.ids_of(NETWORK.number_of(shown)) if one != shown) for shown in SHOWN
]


def test_settings_give_the_same_result_by_either_id_or_by_both():
    def plan(*spellings):
        return castplan.plan(
            NETWORK,
            2,
            include=[ids[0] for ids in spellings],
            exclude=[ids[1] for ids in spellings],
            own_plans={"ours": [ids[2] for ids in spellings]},
            success_rate={ids[n]: rate for ids in spellings for n, rate in ((3, 0.9), (2, 0.1))},
        )

    assert plan(OTHER) == plan(OTHER, SHOWN) == plan(SHOWN)
    assert plan(OTHER).recommended_plan.people == [SHOWN[0], SHOWN[3]]


def test_including_and_excluding_one_person_is_refused_unless_it_is_a_rerun():
    rules = {"include": [SHOWN[0]], "exclude": [OTHER[0]]}

    with pytest.raises(castplan.InputError, match="both included and excluded"):
        castplan.plan(NETWORK, 3, **rules)
    record = run_scenario(NETWORK, Settings(budget=3, **rules), standing=Standing()).record

    assert set(record.recommended_plan.people) == set(SHOWN[1:])


def test_nobody_enters_or_leaves_a_list_for_a_change_of_id():
    standing = Standing(holding=[OTHER[0], SHOWN[0]], declined=[OTHER[1]])

    record = run_scenario(
        NETWORK, Settings(budget=1), standing=standing, before=Before(OTHER[:2], NETWORK)
    ).record

    assert record.standing.holding == record.recommended_plan.people == [SHOWN[0]]
    assert record.turnover.entered == []
    assert [(move.person, move.reason) for move in record.turnover.left] == [(SHOWN[1], "declined")]
