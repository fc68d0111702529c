"""Describe plans: what each costs and breaks, why each person is in it, and whom it protects."""

import numpy as np

from castplan.arrays import Floats, Ints, Mask, descending
from castplan.core.search.explanation import explain
from castplan.core.simulation.batches import Tick
from castplan.network.evidence import Status
from castplan.network.pairs import Pairs
from castplan.network.subgroups import groupings
from castplan.planning.problem.prepared import Problem
from castplan.planning.problem.transmission import at_risk
from castplan.planning.scenario.estimates import estimate
from castplan.planning.scenario.selection import Sample
from castplan.planning.schemas.methods import METHODS
from castplan.planning.schemas.result import Breakdown, Priority, RecordedPlan, Subgroup


def describe_plan(
    sample: Sample, method: str, plan: Mask, untreated: Ints, left: Ints
) -> RecordedPlan:
    terms, averted = sample.problem.terms, estimate(untreated - left)
    cost = None if terms.costs is None else round(float(terms.costs[plan].sum()), 2)
    is_paper_method = method in METHODS and method != "cast-plus"
    ignored = terms.beyond_head_count if is_paper_method else []
    return RecordedPlan(
        method=method,
        people=sample.problem.ids(_ranked(plan, sample.exposures.shares(plan))),
        new_infections=estimate(left),
        averted=averted,
        size=int(plan.sum()),
        cost=cost,
        cost_per_infection_averted=cost / averted.mean
        if cost is not None and averted.mean
        else None,
        ignores=list(dict.fromkeys(rule.field for rule in ignored)),
        breaks=[
            rule.says
            for rule in (terms.head_count, *terms.beyond_head_count)
            if not rule.constraints.allow(plan)
        ],
    )


def priorities(sample: Sample, plan: Mask, averted: float, tick: Tick) -> list[Priority]:
    """Shares come from the selection worlds, and are scaled to add up to the projection."""
    problem, network = sample.problem, sample.problem.network
    shares = sample.exposures.shares(plan)
    members = _ranked(plan, shares)
    first, second = problem.arcs.first, problem.arcs.second
    is_recorded = Pairs(first, second).among(Pairs(*network.contacts.pairs))
    first, second = first[is_recorded], second[is_recorded]
    exposed = at_risk(network, problem.settings.transmission)
    ends = np.concatenate([first[exposed[second]], second[exposed[first]]])
    contacts_at_risk = np.bincount(ends, minlength=len(network.ids))

    listed = [
        Priority(
            person=network.ids[person],
            averted=averted * shares[member],
            contacts=network.degrees[person],
            contacts_at_risk=contacts_at_risk[person],
        )
        for member, person in zip(members, problem.terms.candidates[members], strict=True)
    ]
    # Someone who had to be included can still decline, and a stand-in cannot put that right.
    constraints = problem.terms.constraints(
        [r for r in problem.terms.rules if r.field == "include"]
    )
    reasons = explain(sample.exposures, constraints, plan, members, tick)
    for priority, reason in zip(listed, reasons, strict=False):
        priority.averted_alone = averted * reason.alone
        priority.together_with = problem.ids(reason.partners)
        priority.loss_with_stand_in = averted * reason.loss
        if reason.stand_in is not None:
            priority.stand_in = network.ids[problem.terms.candidates[reason.stand_in]]
    return listed


def breakdowns(problem: Problem, plan: Mask, risks: Floats) -> list[Breakdown]:
    """`risks` has a row without the plan and a row with it, and a column for each person."""
    network, selected = problem.network, np.zeros(len(problem.network.ids))
    selected[problem.terms.candidates[plan]] = 1
    measures = {
        "people": np.ones(len(selected)),
        "unsuppressed": network.status == Status.UNSUPPRESSED,
        "selected": selected,
        "new_infections": risks[0],
        "averted": risks[0] - risks[1],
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


def _ranked(plan: Mask, shares: Floats) -> Ints:
    members = np.flatnonzero(plan)
    return members[descending(shares[members])]
