"""Work out probabilities from kinds of contact, numbers of acts, condom use and PrEP."""

import math
import re

import numpy as np
from numpy.typing import NDArray

from castplan.errors import InputError
from castplan.intake.mapping import Act, Mapping, Risks, Role
from castplan.intake.report import KindReading, Report
from castplan.intake.table import Column
from castplan.text.cells import folded, is_missing, number, squeezed, yes_or_no
from castplan.text.wording import counted, listed, quoted

Floats = NDArray[np.float64]

_NEEDLE = re.compile("needle|inject|inyec|injet|syringe|seringu?[ea]|jeringa|aiguille|agulha|aguja")
_CONDOM_WORDS = {
    1.0: "always consistent consistently toujours sempre siempre",
    0.5: "sometimes inconsistent inconsistently parfois asvezes aveces",
    0.0: "never jamais nunca",
}
_CONDOM_USE = {word: share for share, text in _CONDOM_WORDS.items() for word in text.split()}
_MOST_KINDS_SHOWN = 50


def act_of(kind: str) -> Act:
    """
    >>> act_of("Anal réceptif"), act_of("shared needle"), act_of("sexual")
    ('receptive_anal', 'needle', 'other')
    """
    text = folded(kind)
    if _NEEDLE.search(text) or squeezed(text) in ("idu", "pwid"):
        return "needle"
    anal, vaginal = bool(re.search(r"(?<![a-z])anal", text)), "vagin" in text
    receptive, insertive = "recepti" in text, "inserti" in text
    if anal == vaginal:
        return "other"
    if receptive == insertive:
        return "anal" if anal else "vaginal"
    if anal:
        return "receptive_anal" if receptive else "insertive_anal"
    return "receptive_vaginal" if receptive else "insertive_vaginal"


def probabilities_from_acts(
    facts: dict[Role, Column],
    on_prep: tuple[NDArray[np.bool_], NDArray[np.bool_]],
    mapping: Mapping,
    report: Report,
) -> tuple[Floats, Floats]:
    """The probabilities to each row's target and to its source, or NaN if the row cannot say.

    `on_prep` is for the targets, then the sources. A kind names the target's part in the act.
    """
    acts, kinds = _read_acts(facts[Role.ACTS]), facts[Role.KIND]
    chosen = {squeezed(kind): act for kind, act in mapping.acts.items()}
    act_by_kind = {kind: chosen.get(squeezed(kind)) or act_of(kind) for kind in kinds.values}
    risks = mapping.risks
    per_act = np.array([_per_act(act, risks) for act in act_by_kind.values()]).reshape(-1, 2)
    sexual = kinds.parsed(lambda kind: act_by_kind[kind] != "needle", np.bool_)
    condoms = np.zeros(len(acts))
    if (column := facts.get(Role.CONDOM_USE)) is not None:
        condoms = column.parsed(lambda cell: _condom_use(cell, column), np.float64)

    both_ways = []
    for risk, protected in zip(per_act[kinds.codes].T, on_prep, strict=True):
        left = (1 - risks.condom_protection * condoms) * (1 - risks.prep_protection * protected)
        both_ways.append(1 - (1 - risk * np.where(sexual, left, 1)) ** acts)
    # 1 ** NaN and NaN ** 0 are both 1, which would turn "cannot say" into a probability of 0.
    known = ~np.isnan(acts + per_act[kinds.codes, 0])
    _explain(act_by_kind, int(known.sum()), risks, report)
    return np.where(known, both_ways[0], np.nan), np.where(known, both_ways[1], np.nan)


def read_prep(column: Column) -> NDArray[np.bool_]:
    for cell in column.values:
        if yes_or_no(cell) is None and not is_missing(cell):
            raise InputError(f"{column.place_of(cell)}: {quoted(cell)} is neither yes nor no.")
    return column.parsed(lambda cell: bool(yes_or_no(cell)), np.bool_)


def _per_act(act: Act, risks: Risks) -> tuple[float, float]:
    anal = risks.receptive_anal, risks.insertive_anal
    vaginal = risks.receptive_vaginal, risks.insertive_vaginal
    to_target, to_source = {
        "receptive_anal": anal,
        "insertive_anal": anal[::-1],
        "anal": (sum(anal) / 2,) * 2,
        "receptive_vaginal": vaginal,
        "insertive_vaginal": vaginal[::-1],
        "vaginal": (sum(vaginal) / 2,) * 2,
        "needle": (risks.needle,) * 2,
        "other": (math.nan,) * 2,
    }[act]
    return to_target / 10_000, to_source / 10_000


def _read_acts(column: Column) -> Floats:
    for cell in column.values:
        thousands = re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", cell)
        if thousands or not (is_missing(cell) or 0 <= number(cell) < math.inf):
            raise InputError(
                f"{column.place_of(cell)}: {quoted(cell)} is not a number of acts. Write a plain "
                "number, with no separator for thousands."
            )
    return column.parsed(number, np.float64)


def _condom_use(cell: str, column: Column) -> float:
    """The share of acts with a condom. No answer counts as none."""
    answer = False if is_missing(cell) else yes_or_no(cell)
    if answer is not None:
        return float(answer)
    share = number(cell.rstrip("% ")) / 100 if cell.endswith("%") else number(cell)
    share = _CONDOM_USE.get(squeezed(cell), share)
    if not 0 <= share <= 1:
        raise InputError(
            f"{column.place_of(cell)}: {quoted(cell)} is not a level of condom use. Write always, "
            "sometimes or never, or a share from 0 to 1."
        )
    return share


def _explain(act_by_kind: dict[str, Act], rows: int, risks: Risks, report: Report) -> None:
    kinds = sorted(kind for kind in act_by_kind if kind)
    report.kinds += [KindReading(value=k, act=act_by_kind[k]) for k in kinds[:_MOST_KINDS_SHOWN]]
    if unclear := [kind for kind in kinds if act_by_kind[kind] == "other"]:
        report.warn(
            f"No risk per act is known for contacts of kind {listed(unclear)}, so their acts were "
            'not used. The mapping option "acts" says which act a kind stands for.'
        )
    if rows:
        report.assumptions.append(
            f"The probability of {counted(rows, 'contact')} comes from its acts, with these risks "
            f"per 10,000: receptive anal {risks.receptive_anal:g}, insertive anal "
            f"{risks.insertive_anal:g}, receptive vaginal {risks.receptive_vaginal:g}, insertive "
            f"vaginal {risks.insertive_vaginal:g}, shared needle {risks.needle:g}. Condoms cut "
            f"sexual risk by {risks.condom_protection:.0%} and PrEP by "
            f"{risks.prep_protection:.0%}. Receptive or insertive describes the second "
            "person of a row."
        )
