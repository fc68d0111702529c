from itertools import product

import pytest

import castplan
from tests.planning.scenario.test_scenario import by_method, stars
from tests.support import truth

SIZES = [9, 8, 7, 5, 3, 2, 1]
SEX, SITE, COST = "mmmffmf", "NNSNSSS", [5, 4, 3, 3, 1, 1.5, 2]
RULES = {
    "money_budget": (8.5, lambda plan: sum(COST[v] for v in plan) <= 8.5),
    "include": (["s5"], lambda plan: 5 in plan),
    "exclude": (["s2"], lambda plan: 2 not in plan),
    "caps": (
        [{"attribute": "Site", "max_people": 2}],
        lambda p: all(sum(SITE[v] == s for v in p) <= 2 for s in "NS"),
    ),
    "equity": (
        [{"attribute": "sex", "value": "F", "min_share": 0.4}],
        lambda p: sum(SEX[v] == "f" for v in p) >= 0.4 * len(p),
    ),
}


def network():
    graph = stars(*SIZES)
    for star, (sex, site, cost) in enumerate(zip(SEX, SITE, COST, strict=True)):
        graph.add_node(f"s{star}", sex=sex, site=site, cost=cost)
    return graph


def best_under(names):
    plans = (
        p for p in truth.subsets(range(7)) if len(p) <= 4 and all(RULES[n][1](p) for n in names)
    )
    return max(sum(SIZES[v] for v in plan) for plan in plans)


@pytest.mark.parametrize("chosen", list(product([False, True], repeat=len(RULES)))[1:])
def test_every_combination_of_rules_gives_the_best_allowed_plan_and_its_price(chosen):
    names = [name for name, on in zip(RULES, chosen, strict=True) if on]

    result = castplan.plan(
        network(), 4, methods=["greedy"], samples=2, **{n: RULES[n][0] for n in names}
    )

    plan, greedy = result.recommended_plan, by_method(result)["greedy"]
    assert (plan.method, plan.averted.mean, result.share_of_bound) == (
        "cast-plus",
        best_under(names),
        1,
    )
    assert all(RULES[name][1]({int(person[1]) for person in plan.people}) for name in names)
    assert (set(greedy.ignores), plan.ignores, plan.breaks) == (set(names), [], [])
    if result.rule_prices:
        unruled = best_under(set(names) & {"money_budget"})
        assert result.rule_prices[-1].averted_lost.mean == unruled - best_under(names)


def test_money_alone_can_be_the_budget():
    plan = castplan.plan(network(), money_budget=7).recommended_plan

    assert (plan.averted.mean, plan.cost, plan.cost_per_infection_averted) == (15, 7, 7 / 15)


def test_an_own_plan_is_scored_but_never_recommended():
    own = {"This year": ["s0", "s1", "n0-0"]}

    result = castplan.plan(network(), 1, own_plans=own)

    mine = by_method(result)["This year"]
    assert (mine.averted.mean, mine.breaks, result.recommended) == (
        17,
        ["at most 1 person"],
        "cast-plus",
    )
    assert "1 person" in result.notes[0]


@pytest.mark.parametrize(
    ("settings", "named", "not_named"),
    [
        ({"include": ["s0", "s1", "s2", "s3", "s4"]}, ["at most 4", "include"], []),
        ({"include": ["s0", "s1"], "money_budget": 8}, ["cost", "include"], ["at most 4"]),
        ({"equity": [{"attribute": "sex", "value": "f", "min_share": 1}]}, ["too few", "100%"], []),
        (
            {"equity": RULES["equity"][0], "exclude": ["s3", "s4"], "caps": RULES["caps"][0]},
            ["40%", "exclude"],
            ["caps"],
        ),
        ({"include": ["s0"], "exclude": ["s0"]}, ["both included and excluded"], []),
        ({"include": ["n0-0"]}, ["not unsuppressed"], []),
        ({"exclude": ["nobody"]}, ["exclude", '"nobody"'], []),
        ({"caps": [{"attribute": "town", "max_people": 1}]}, ['"town"', '"site"'], []),
        ({"equity": [{"attribute": "sex", "value": "x", "min_share": 0.1}]}, ['"x"'], []),
    ],
)
def test_impossible_rules_are_refused_with_the_conflict_named(settings, named, not_named):
    with pytest.raises(castplan.InputError) as refusal:
        castplan.plan(network(), 4, **settings)

    assert all(words in str(refusal.value) for words in named)
    assert not any(words in str(refusal.value) for words in not_named)


@pytest.mark.parametrize(
    ("cost", "message"), [("", "cost_per_person"), ("1,200", "thousands"), ("-4", "-4")]
)
def test_a_money_budget_needs_a_plain_cost_for_everyone(cost, message):
    graph = network()
    graph.nodes["s0"]["cost"] = cost

    with pytest.raises(castplan.InputError, match=message):
        castplan.plan(graph, money_budget=5)
