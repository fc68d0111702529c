"""Summaries, results and progress as a terminal shows them."""

from collections.abc import Iterator

import click

from castplan.experiments.findings import Findings
from castplan.network.needs import Need
from castplan.network.summary import Summary
from castplan.planning.progress import Watcher
from castplan.planning.schemas.methods import PRACTICES
from castplan.planning.schemas.result import Result
from castplan.planning.schemas.sensitivity import Sensitivity
from castplan.reporting import sentences
from castplan.reporting.loads import loads_in_words
from castplan.text.wording import quoted


def table(rows: list[list[str]]) -> str:
    """The first column is aligned to the left, and the rest to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
        for row in rows
    )


def summary_text(summary: Summary) -> str:
    counts = summary.model_dump(exclude={"warnings", "guesses", "viral_loads", "needs"})
    rows = []
    for name, count in counts.items():
        if name == "unsuppressed":
            rows.append(["not known to be suppressed", f"{count:,}"])
            needs = summary.needs or ()
            rows += [[f"  {Need(need).action.lower()}", f"{size:,}"] for need, size in needs]
        elif count is not None:
            rows.append([name, f"{count:,}"])
    lines = [table(rows)]
    if loads := loads_in_words(summary.viral_loads, summary.unsuppressed):
        lines.append(loads)
    return "\n".join([*lines, *remarks_on(summary)])


def remarks_on(summary: Summary) -> Iterator[str]:
    yield from (f"Warning: {warning}" for warning in summary.warnings)
    for guess in summary.guesses:
        subject = f"{quoted(guess.column)} of {guess.table}" if guess.column else guess.table
        yield f'Guess: {subject} was taken as "{guess.taken_as}": {guess.reason}.'


def result_text(result: Result) -> str:
    people = [
        [one.person, one.action, sentences.rounded(one.averted), f"{one.contacts_at_risk:,}"]
        for one in result.priorities
    ]
    people.insert(0, ["Prioritised for support", "Need", "Share of averted", "Contacts at risk"])
    if sentences.ties(result):
        reasons = [one.tie_decided_by for one in result.priorities]
        cells = [sentences.TIE_BREAKS[reason] if reason else "" for reason in reasons]
        people = [
            [*row, cell] for row, cell in zip(people, ["Tie decided by", *cells], strict=True)
        ]
    methods = [
        [
            f"{p.method} *" if p.ignores or p.breaks else p.method,
            sentences.about(p.new_infections),
            sentences.about(p.averted),
            sentences.interval(p.averted),
        ]
        for p in result.plans
    ]
    budgets = [
        [f"{100 * s:g}%", sentences.budget_for(result, s)] for s in sentences.milestones(result)
    ]
    paragraphs = [
        "\n".join(
            [sentences.headline(result.headline), *sentences.findings(result), *result.notes]
        ),
        loads_in_words(result.viral_loads, result.unsuppressed),
        sentences.needs_on_the_list(result),
        table(people),
        sentences.ties(result),
        *_prep_text(result),
        table([["Method", "New infections", "Averted", "95% interval"], *methods]),
        "\n".join(_remarks_on_methods(result)),
        "\n".join([table([["To avert", "Budget"], *budgets]), *map(sentences.jump, result.jumps)]),
        sentences.ceiling(result),
        "\n".join(f"- {assumption}" for assumption in result.assumptions),
    ]
    return "\n\n".join(filter(None, paragraphs))


def _prep_text(result: Result) -> Iterator[str]:
    if result.prep is None:
        return
    offered = ", ".join(result.recommended_plan.prep_people) or "nobody"
    yield f"Offered PrEP, in order of id: {offered}\n{sentences.NOBODY_IS_REFUSED_PREP}"
    parts = [
        [title, f"{part.size:,}", sentences.rounded(part.averted)]
        for title, part in (("Support", result.prep.support), ("PrEP", result.prep.prep))
    ]
    yield table([["Help", "People", "Averted"], *parts])
    others = [
        [
            sentences.alternative(o.name),
            f"{o.size:,}",
            f"{o.prep_size:,}",
            sentences.about(o.averted),
        ]
        for o in result.prep.alternatives
    ]
    yield table([["Another way to choose", "Supported", "On PrEP", "Averted"], *others])


def _remarks_on_methods(result: Result) -> Iterator[str]:
    if any(plan.ignores or plan.breaks for plan in result.plans):
        yield "* Takes no account of the rules or the money, or breaks them."
    for usual in result.usual_practice:
        yield f"{PRACTICES[usual.practice]} averts {sentences.about(usual.averted)}."
    for price in result.rule_prices:
        yield f"Price of {price.rule}: {sentences.about(price.averted_lost)}"
    if result.completion:
        yield from sentences.completion(result.completion, result)


def sensitivity_text(check: Sensitivity) -> str:
    rows = [
        [case.name, *map(sentences.about, (case.chosen, case.loss, case.robust))]
        for case in check.cases
    ]
    cases = table([["If", "This list averts", "Loses", "The robust plan averts"], *rows])
    robust = f"The robust plan: {', '.join(check.robust.people)}"
    if check.robust.prep_people:
        robust += f"; with PrEP for {', '.join(check.robust.prep_people)}"
    lines = [sentences.sureness(check), sentences.what_matters_most(check), cases, robust]
    return "\n".join(filter(None, lines))


def findings_text(findings: Findings) -> str:
    paragraphs = [f"New infections, mean \u00b1 standard error. x is: {findings.x_label.lower()}."]
    for case in findings.cases:
        columns = [findings.series(case, method) for method in findings.methods]
        rows = [
            [f"{cells[0].x:g}", *(f"{cell.mean:,.1f} \u00b1 {cell.se:.1f}" for cell in cells)]
            for cells in zip(*columns, strict=True)
        ]
        paragraphs.append(f"{case}\n{table([['x', *findings.methods], *rows])}".strip())
    if findings.accuracy:
        paragraphs.append(sentences.accuracy(findings.accuracy))
    return "\n\n".join([*paragraphs, *findings.notes])


def announcer() -> Watcher:
    """Says each stage once, on standard error."""
    said: set[str] = set()

    def announce(_share_done: float, stage: str) -> None:
        if stage not in said:
            said.add(stage)
            click.echo(f"{stage}...", err=True)

    return announce
