"""How far the viral loads bear out the statuses, in words."""

from castplan.network.summary import LoadCounts
from castplan.text.wording import people


def loads_in_words(loads: LoadCounts | None, unsuppressed: int | None) -> str:
    """
    >>> print(loads_in_words(LoadCounts(high=6, missing=2, old=1, old_suppressed=0), 8))
    Of the 8 people not known to be suppressed, on treatment or not, 6 have a high viral load and \
2 have no load at all. Results over a year old: 1 among them, and 0 among the suppressed.
    """
    if loads is None or not unsuppressed:
        return ""
    who = f"the {people(unsuppressed)} not known to be suppressed"
    old = (
        f"Results over a year old: {loads.old:,} among them, and {loads.old_suppressed:,} among "
        "the suppressed."
    )
    if loads.missing == unsuppressed:
        said = f"No viral load is on record for {who}."
        return f"{said} {old}" if loads.old_suppressed else said
    return (
        f"Of {who}, on treatment or not, {_have(loads.high)} a high viral load and "
        f"{_have(loads.missing)} no load at all. {old}"
    )


def old_loads(loads: LoadCounts | None) -> str:
    """For beside the counts of needs, which say all the rest."""
    if loads is None or not (loads.old or loads.old_suppressed):
        return ""
    return (
        f"Viral loads over a year old: {loads.old:,} among those not known to be suppressed, and "
        f"{loads.old_suppressed:,} among the suppressed."
    )


def _have(count: int) -> str:
    return f"{count:,} {'has' if count == 1 else 'have'}"
