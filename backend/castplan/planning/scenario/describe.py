"""Describe plans: what each costs and breaks, why each person is in it, and whom it protects."""

import math

import numpy as np

from castplan.arrays import Floats, Ints, Mask, descending, mask_of
from castplan.core.search.equals import NO_RIVAL, Settled, ranked
from castplan.core.search.explanation import explain
from castplan.core.simulation.batches import Tick
from castplan.core.simulation.projection import Infections
from castplan.network.evidence import Status
from castplan.network.needs import Need
from castplan.network.people import People
from castplan.network.subgroups import groupings
from castplan.planning.scenario.estimates import estimate
from castplan.planning.scenario.selection import Sample
from castplan.planning.schemas.methods import METHODS
from castplan.planning.schemas.result import Breakdown, NeedGroup, Priority, RecordedPlan, Subgroup
from castplan.planning.schemas.statements import RuleSays

_MUST_BE_IN = (RuleSays.INCLUDE.name, RuleSays.KEEP.name)
_NEVER_IN = (RuleSays.EXCLUDE.name, RuleSays.LEAVE_OUT.name, RuleSays.NEEDS_A_LOAD.name)
_LONGEST_WAITING_LIST = 20_000


def describe_plan(
    sample: Sample,
    method: str,
    people: Ints,
    *,
    untreated: Infections,
    left: Infections,
    left_by_recommended: Infections,
) -> RecordedPlan:
    """`people` are the plan's members, in the order in which to list them."""
    terms, averted = sample.problem.terms, estimate(untreated - left)
    plan = mask_of(people, sample.exposures.people)
    cost = (
        None
        if terms.costs is None
        else round(float(terms.costs[plan].sum()) + terms.spent_on_prep, 2)
    )
    has_free_prep = len(terms.on_prep) > 0 and terms.prep and terms.prep.cost is None
    is_paper_method = method in METHODS and method != "cast-plus"
    ignored = terms.beyond_head_count if is_paper_method else []
    return RecordedPlan(
        method=method,
        people=sample.problem.ids(people),
        new_infections=estimate(left),
        averted=averted,
        size=int(plan.sum()),
        prep_people=[sample.problem.network.ids[person] for person in terms.on_prep.tolist()],
        prep_size=len(terms.on_prep),
        cost=cost,
        cost_per_infection_averted=cost / averted.mean
        if cost is not None and averted.mean and not has_free_prep
        else None,
        ignores=list(dict.fromkeys(rule.field for rule in ignored)),
        gain_margin=(left - left_by_recommended).margin,
        breaks=[
            rule.says
            for rule in (terms.head_count, *terms.beyond_head_count)
            if not rule.constraints.allow(plan)
        ],
    )


def by_share(sample: Sample, plan: Mask, *, equals_in_turn: bool) -> Ints:
    """The plan's members, with the largest share of the benefit first."""
    members, shares = np.flatnonzero(plan), sample.exposures.shares(plan)
    if equals_in_turn:
        return ranked(members, shares, sample.problem.claims.turns)
    return members[descending(shares[members])]


def priorities(sample: Sample, settled: Settled, averted: float, tick: Tick) -> list[Priority]:
    """Shares come from the selection worlds, and are scaled to add up to the projection."""
    problem, network, plan = sample.problem, sample.problem.network, settled.plan
    shares, claims = sample.exposures.shares(plan), problem.claims
    members = by_share(sample, plan, equals_in_turn=True)
    people = People(network)
    about = {member: people.numbered(problem.terms.candidates[member]) for member in members}
    listed = [
        Priority(
            person=network.ids[person],
            need=about[member].need,
            averted=averted * shares[member],
            contacts=network.degrees[person],
            contacts_at_risk=problem.contacts_at_risk[member],
            viral_load=None if math.isnan(claims.loads[member]) else claims.loads[member],
            viral_load_text=about[member].viral_load,
            viral_load_date=about[member].viral_load_date,
            site=about[member].site,
            holds_place=claims.holds_place[member],
            tie_decided_by=None if rival == NO_RIVAL else claims.what_decides(member, rival),
        )
        for member, person, rival in zip(
            members, problem.terms.candidates[members], settled.rivals[members], strict=True
        )
    ]
    # Someone who had to be included can still decline, and a stand-in cannot put that right.
    constraints = problem.terms.constraints(
        [r for r in problem.terms.rules if r.says.kind in _MUST_BE_IN]
    )
    reasons = explain(sample.exposures, constraints, plan, members, claims.turns, tick)
    for priority, reason in zip(listed, reasons, strict=False):
        priority.averted_alone = averted * reason.alone
        priority.together_with = problem.ids(reason.partners)
        priority.loss_with_stand_in = averted * reason.loss
        if reason.stand_in is not None:
            priority.stand_in = network.ids[problem.terms.candidates[reason.stand_in]]
    return listed


def waiting_list(sample: Sample, plan: Mask) -> list[str]:
    """Everyone else who may have a place, by what each would add, with equals in turn."""
    problem, may_wait = sample.problem, ~plan
    for rule in problem.terms.rules:
        if rule.says.kind in _NEVER_IN:
            may_wait &= rule.constraints.matrix.toarray()[0] == 0
    gains = sample.exposures.margins(plan).astype(np.float64)
    in_order = ranked(np.flatnonzero(may_wait), gains, problem.claims.turns)
    return problem.ids(in_order[:_LONGEST_WAITING_LIST])


def need_groups(sample: Sample, plan: Mask, averted: float) -> list[NeedGroup]:
    """A group for each need that anyone has."""
    shares = sample.exposures.shares(plan)
    return [
        NeedGroup(
            need=need,
            people=people.sum(),
            selected=plan[people].sum(),
            averted_by_support=averted * shares[people].sum(),
        )
        for need in Need
        if (people := sample.problem.having(need)).any()
    ]


def breakdowns(sample: Sample, plan: Mask, risks: Floats, averted: float) -> list[Breakdown]:
    """`risks` has a row without the plan and a row with it, and a column for each person."""
    network, candidates = sample.problem.network, sample.problem.terms.candidates
    selected, credited = np.zeros((2, len(network.ids)))
    selected[candidates[plan]] = 1
    credited[candidates] = averted * sample.exposures.shares(plan)
    measures = {
        "people": np.ones(len(selected)),
        "unsuppressed": network.status == Status.UNSUPPRESSED,
        "selected": selected,
        "new_infections": risks[0],
        "averted": risks[0] - risks[1],
        "averted_by_support": credited,
    }
    found = []
    for attribute, groups in groupings(network).items():
        sums = {name: np.bincount(groups.codes, values) for name, values in measures.items()}
        rows = [
            Subgroup(value=value, **{name: totals[code] for name, totals in sums.items()})
            for code, value in enumerate(groups.values)
        ]
        found.append(Breakdown(attribute=attribute, groups=rows))
    return found
