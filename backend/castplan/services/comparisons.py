"""Set two to six finished scenarios side by side."""

from collections import Counter
from functools import partial

from pydantic import BaseModel, Field
from sqlalchemy.exc import IntegrityError

from castplan.errors import InputError
from castplan.network.needs import Need
from castplan.planning.schemas.comparison import Scores
from castplan.planning.schemas.result import (
    Breakdown,
    CurvePoint,
    Estimate,
    NeedGroup,
    Record,
    Subgroup,
)
from castplan.reporting.counts import part_of_whole
from castplan.reporting.decisions import only_what_is_decided
from castplan.reporting.differences import in_words, same_assumptions
from castplan.reporting.disclosure import aggregate_words
from castplan.reporting.gains import Gain
from castplan.reporting.sentences import about, rounded
from castplan.services import job_queue, network_tasks, networks, scenarios
from castplan.services.context import Context
from castplan.services.job_queue import JobState
from castplan.services.job_states import shown_state
from castplan.store.subjects import ComparisonSubject
from castplan.store.tables.jobs import Job, JobStatus, Scenario
from castplan.text.wording import quoted

FEWEST, MOST = 2, 6


class Compared(BaseModel):
    id: str
    name: str
    size: int
    prep_size: int = 0
    no_treatment: Estimate
    averted: Estimate
    cost: float | None
    cost_per_infection_averted: float | None
    currency: str | None = None
    curve: list[CurvePoint]
    breakdowns: list[Breakdown]
    by_need: list[NeedGroup] = []
    only_here: int | None = Field(description="People in this plan and no other; null if hidden")
    people_only_here: list[str]


class Comparison(JobState):
    """The status is that of `scores`, which are worked out by a job. The rest is always there."""

    scenarios: list[Compared]
    differing_settings: dict[str, list[str]]
    like_for_like: bool = Field(description="Whether network and assumptions are the same in all")
    in_all: int | None
    people_in_all: list[str]
    scores: Scores | None

    @property
    def headline(self) -> str:
        order = sorted(range(len(self.scenarios)), key=lambda n: -self.scenarios[n].averted.mean)
        best, second = (quoted(self.scenarios[n].name) for n in order[:2])
        if not self.like_for_like or self.scores is None:
            low, high = (about(self.scenarios[n].averted) for n in (order[-1], order[0]))
            return f"These {len(order)} scenarios avert from about {low} to {high} infections."
        gain = self.gains[order[1]][order[0]]
        if gain.is_ahead:
            more = rounded(gain.mean, gain.margin)
            return f"{best} averts the most: about {more} more infections than {second}."
        pair = " and ".join(quoted(self.scenarios[n].name) for n in sorted(order[:2]))
        how = "too small to matter" if gain.is_trivial else "too small to tell"
        return f"No one scenario comes out ahead: the difference between {pair} is {how}."

    @property
    def gains(self) -> list[list[Gain]]:
        """gains[i][j] is that of plan j over plan i, under scenario i. Empty until it is scored."""
        return [
            [Gain.of(score.difference, over=row[own].averted) for score in row]
            for own, row in enumerate(self.scores.rows if self.scores else [])
        ]

    @property
    def reach_by_need(self) -> dict[Need, list[NeedGroup | None]]:
        """For each need that anyone has: that group in each scenario, where it is shown."""
        columns = [{group.need: group for group in one.by_need} for one in self.scenarios]
        rows = {need: [column.get(need) for column in columns] for need in Need}
        return {need: row for need, row in rows.items() if any(row)}

    @property
    def reach_by_subgroup(self) -> dict[str, dict[str, list[Subgroup | None]]]:
        """By attribute, then by value: that subgroup in each scenario, where its network has it."""
        reach: dict[str, dict[str, list[Subgroup | None]]] = {}
        for column, one in enumerate(self.scenarios):
            for breakdown in one.breakdowns:
                for group in breakdown.groups:
                    rows = reach.setdefault(breakdown.attribute, {})
                    rows.setdefault(group.value, [None] * len(self.scenarios))[column] = group
        # A row with nothing to tell is left out, and so is a table of such rows.
        telling = {
            attribute: {v: row for v, row in rows.items() if any(g and g.selected for g in row)}
            for attribute, rows in reach.items()
        }
        return {attribute: rows for attribute, rows in telling.items() if rows}


def _scoring_job(context: Context, scenario_ids: list[str]) -> Job:
    """The job that scores these scenarios' plans, queued if this is the first time of asking."""
    if not FEWEST <= len(set(scenario_ids)) == len(scenario_ids) <= MOST:
        raise InputError(f"Choose {FEWEST} to {MOST} different scenarios to compare.", "scenario")
    subject = ComparisonSubject([scenarios.find(context, given).id for given in scenario_ids])
    query = context.all(Job).filter_by(kind=subject.kind, subject=subject.key)
    job = context.session.scalar(query)
    if job is not None and job.status is not JobStatus.CANCELLED:
        return job
    for scenario_id in scenario_ids:
        scenarios.stored_record(context, scenarios.find(context, scenario_id))
    job_queue.check_room(context)
    try:
        if job is not None:
            context.session.delete(job)
            context.session.flush()
        return job_queue.enqueue(context, subject)
    except IntegrityError:
        context.session.rollback()  # Someone else asked for the same comparison at the same moment.
        return context.session.scalars(query).one()


def state(context: Context, scenario_ids: list[str]) -> JobState:
    return JobState(**shown_state(context, _scoring_job(context, scenario_ids)))


def compare(context: Context, scenario_ids: list[str]) -> Comparison:
    job = _scoring_job(context, scenario_ids)
    rows = [scenarios.find(context, scenario_id) for scenario_id in scenario_ids]
    records = [scenarios.stored_record(context, row) for row in rows]
    plans = _in_the_same_ids(context, rows, [record.recommended_plan.people for record in records])
    times = Counter(person for plan in plans for person in plan)
    in_all = [person for person in plans[0] if times[person] == len(plans)]
    comparison = Comparison(
        **shown_state(context, job),
        scenarios=[
            _compared(context, row, record, [person for person in plan if times[person] == 1])
            for row, record, plan in zip(rows, records, plans, strict=True)
        ],
        differing_settings=_differing_settings(context, rows, records),
        like_for_like=all(
            row.network_id == rows[0].network_id
            and same_assumptions(record.settings, records[0].settings)
            for row, record in zip(rows, records, strict=True)
        ),
        in_all=len(in_all),
        people_in_all=in_all,
        scores=Scores.model_validate_json(job.output or "")
        if job.status is JobStatus.DONE
        else None,
    )
    if context.actor.sees_people:
        context.audit("viewed a list of people", job.subject)
    else:
        _hide_people(comparison, context.config.small_count)
    if job.status is JobStatus.FAILED:
        # The failure has now been told, so whoever asks next gets a new attempt.
        context.session.delete(job)
    return comparison


def _in_the_same_ids(
    context: Context, rows: list[Scenario], plans: list[list[str]]
) -> list[list[str]]:
    """The plans in the ids of the newest version among them, since someone may have gained one."""
    versions = {row.network_id: row.network for row in rows}.values()
    if len(versions) == 1 or len({version.series for version in versions}) > 1:
        return plans
    newest = max(versions, key=lambda version: version.version)
    return context.children.call(partial(network_tasks.in_shown_ids, newest.content, plans))


def _compared(context: Context, row: Scenario, record: Record, only_here: list[str]) -> Compared:
    result = scenarios.shown(context, row, record)
    plan = result.recommended_plan
    return Compared(
        **plan.model_dump(
            include={"size", "prep_size", "averted", "cost", "cost_per_infection_averted"}
        ),
        id=row.id,
        name=row.name,
        no_treatment=result.no_treatment,
        currency=result.settings.currency,
        curve=result.curve,
        breakdowns=result.breakdowns,
        by_need=result.by_need,
        only_here=len(only_here),
        people_only_here=only_here,
    )


def _differing_settings(
    context: Context, rows: list[Scenario], records: list[Record]
) -> dict[str, list[str]]:
    described = [
        in_words(record.settings)
        if context.actor.sees_people
        else aggregate_words(record.settings, networks.audience(context, row.network))
        for row, record in zip(rows, records, strict=True)
    ]
    differing = {label: [words[label] for words in described] for label in described[0]}
    differing = {label: values for label, values in differing.items() if len(set(values)) > 1}
    for label, field in (("Must include", "include"), ("Must exclude", "exclude")):
        if len({frozenset(getattr(record.settings, field)) for record in records}) > 1:
            differing[label] = [words[label] for words in described]
    if len({row.network_id for row in rows}) > 1:
        versions = [f"{row.network.name}, version {row.network.version}" for row in rows]
        differing = {"Network": versions, **differing}
    return differing


def _hide_people(comparison: Comparison, least: int) -> None:
    """The counts add up to the sizes of the plans, so if one is small they are all hidden."""
    parts = []
    for one in comparison.scenarios:
        only_here, in_all = one.only_here or 0, comparison.in_all or 0
        in_some = one.size - only_here - in_all
        parts += [part_of_whole(part, one.size, least) for part in (only_here, in_all, in_some)]
    shown = None not in parts
    comparison.scores = comparison.scores and only_what_is_decided(comparison.scores)
    comparison.people_in_all, comparison.in_all = [], comparison.in_all if shown else None
    for one in comparison.scenarios:
        one.people_only_here, one.only_here = [], one.only_here if shown else None
