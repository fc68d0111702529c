"""What the words in one cell say. Each function gives None where only the user can say."""

import math
import re

from castplan.intake.drafting.words import pattern_of, sense_of
from castplan.intake.reading.dates import days
from castplan.intake.reading.viral_loads import (
    ABOVE_LIMIT,
    ANYTHING,
    NOT_DETECTED,
    SIGN,
    UNIT,
    read_range,
)
from castplan.text.cells import folded, is_missing, without_zero_decimals, words, yes_or_no

STATEMENTS = "suppressed", "unsuppressed"

_STATUSES = ("positive", "negative", *STATEMENTS, "unknown")
_STAGES = "on_treatment", "interrupted", "started", "not_started", "not_on_treatment"
_PREP = {"takes_prep": "yes", "no_prep": "no", "declined": "declined"}
_SIGNS = {"at_most": "<=", "at_least": ">=", "less": "<", "more": ">", "equal": "="}
_TICKS = {"x", "X", "\u2713", "\u2714", "\u221a", "\u2611", "\u2612"}
_LONGEST_CELL = 200

_SIGNED = re.compile(r"(?i)(?:hiv|vih) ?\(?([+\u2212-])\)?(?:ve)?|([+-])ve|(\+)|\(([+\u2212-])\)")
_DOUBTFUL = re.compile(r"[?/<>!]")
_CODE_BEFORE_WORDS = re.compile(r"^\d{1,3} ?[-.:)=] ?(?=[^\W\d]{3})")
_VIRUS = re.compile(r"(?i)^(hiv|vih)|(hiv|vih)$")
_ANALYTE = re.compile(r"\b(hiv|vih)(-?1)?\b:?|\b(rna|arn)\b:?")
_BOUND_IN_BRACKETS = re.compile(r"[a-z ]++\(([<>][^()]*)\)")
_DATE_LIKE = re.compile(r"\d[-/. ]\w+\.?[-/. ]+\d|[^\W\d]{3}.*\d{4}|\d\D*[^\W\d]{3}.*\d\d")
_MARK_FOR_NOBODY = re.compile(r"(?i)n/[kd]|s/[nid]|\?{2,}|-{2,}|['\"]{2}")


def key_of(cell: str) -> str:
    """The form in which a cell is looked up in a mapping, if it is not there as written."""
    return without_zero_decimals(cell.strip()).casefold()


def is_tick(cell: str) -> bool:
    return cell in _TICKS


def is_date(cell: str) -> bool:
    """Whether it is written as a date, which a spreadsheet's day number is not."""
    return len(cell) < 40 and bool(_DATE_LIKE.search(cell)) and not math.isnan(days(cell))


def status_in(cell: str) -> str | None:
    """
    >>> status_in("Non réactif"), status_in("HIV+"), status_in("1.0"), status_in("2")
    ('negative', 'positive', 'positive', None)
    """
    if sign := _SIGNED.fullmatch(cell):
        return "positive" if "+" in sign.groups() else "negative"
    if is_missing(cell):
        return "unknown"
    # A lone N may be "negative" and a lone P "positive", but T and F may be anything.
    if cell.lower() not in ("t", "f") and (answer := yes_or_no(cell)) is not None:
        return "positive" if answer else "negative"
    if _DOUBTFUL.search(cell) or cell[-1].isdigit():
        return None
    gist = _gist(cell)
    if status := sense_of(_VIRUS.sub("", cell), *_STATUSES) or sense_of(gist, *_STATUSES):
        return status
    return sense_of(pattern_of("earlier").sub("", gist), "positive")


def is_result(cell: str) -> bool:
    """Whether it is a result in words, such as "reactive". A yes or a 1 could be anything."""
    return yes_or_no(cell) is None and status_in(cell) not in (None, "unknown")


def mentions(cell: str, *senses: str) -> bool:
    return bool(pattern_of(*senses).search(_spaced(cell)))


def departure_in(cell: str) -> str | None:
    """A death or a transfer, in words that could mean nothing else, perhaps with a date or place.

    >>> [departure_in(c) for c in ("2-Dead", "Transfer out to Hill", "dead phone", "not dead")]
    ['died', 'left', None, None]
    """
    gist = _gist(cell).strip()
    for departure in ("died", "left"):
        if found := pattern_of(departure).match(gist):
            rest = gist[found.end() :].strip()
            names_a_place = pattern_of("preposition").search(found[0])
            if not rest or rest[0].isdigit() or pattern_of("preposition").match(rest):
                return departure
            return departure if names_a_place else None
    return None


def outcome_in(cell: str) -> str | None:
    """Someone lost to follow-up is present: they may be the very person who most needs support.

    >>> outcome_in("Transferred Out"), outcome_in("Décédé"), outcome_in("Lost to follow-up")
    ('left', 'died', 'present')
    """
    sense = sense_of(_CODE_BEFORE_WORDS.sub("", cell), "present", "perhaps_left", *_STAGES)
    return "left" if sense == "perhaps_left" else "present" if sense else departure_in(cell)


def stage_in(cell: str) -> str | None:
    """The stage of care of someone who is present, if the cell gives one.

    >>> stage_in("LTFU"), stage_in("1 - Sous TARV"), stage_in("alive")
    ('interrupted', 'on_treatment', None)
    """
    return sense_of(_CODE_BEFORE_WORDS.sub("", cell), *_STAGES)


def prep_in(cell: str) -> str | None:
    return _PREP.get(sense_of(cell, *_PREP) or "")


def sign_in(cell: str) -> str | None:
    return cell if SIGN.fullmatch(cell) else _SIGNS.get(sense_of(cell, *_SIGNS) or "")


def load_in(cell: str, *, logarithmic: bool = False) -> str | None:
    """The cell as reading takes it: a figure with any sign, a statement, or "unknown".

    >>> [load_in(cell) for cell in ("54,000", "Inférieure à 40", "< Titer min", "Failed", "Low")]
    ['54,000', '<40', 'not detected', 'unknown', None]
    """
    if read_range(cell, logarithmic=logarithmic) != ANYTHING:
        return cell
    if (status := status_in(cell)) in (*STATEMENTS, "unknown"):
        return status
    if len(cell) > _LONGEST_CELL:
        return None
    text = _ANALYTE.sub("", UNIT.sub("", folded(cell))).strip()
    if sense_of(text, "not_detected"):
        return NOT_DETECTED
    restated = _with_a_plain_sign(text)
    if restated and read_range(restated, logarithmic=logarithmic) != ANYTHING:
        return restated
    has_no_result = pattern_of("no_result", whole_words=False).search(_spaced(cell))
    is_below_zero = re.fullmatch(r"-\d+([.,]0+)?", cell)
    return "unknown" if is_below_zero or (has_no_result and not re.search(r"\d", cell)) else None


def is_load(cell: str) -> bool:
    return load_in(cell) not in (None, "unknown")


def names_nobody(cell: str) -> bool:
    """Whether it is what is written in place of an id that nobody knows, such as "Unknown"."""
    if _MARK_FOR_NOBODY.fullmatch(cell) or sense_of(cell, "nobody"):
        return True
    return bool(sense_of(pattern_of("somebody").sub("", _spaced(cell)), "nobody"))


def _with_a_plain_sign(text: str) -> str | None:
    """ "detected, less than the LLOQ: 40" as "<40"."""
    if explained := _BOUND_IN_BRACKETS.fullmatch(text):
        text = explained[1]
    names_a_limit = bool(pattern_of("limit").search(text))
    if "<" in text:
        text = pattern_of("not_detected").sub("", text)
    text = re.sub(r"[():]|[,;] ", " ", pattern_of("detected").sub("", text)).strip(" ,;")
    found = SIGN.match(text) or pattern_of(*_SIGNS).match(text)
    sign, rest = (sign_in(found[0]), text[found.end() :]) if found else ("", text)
    if not re.search(r"\d", rest):
        return {"<": NOT_DETECTED, ">": ABOVE_LIMIT}.get(sign or "") if names_a_limit else None
    figure = pattern_of("limit", "preposition").sub("", rest).strip()
    return f"{sign}{figure}"


def _spaced(cell: str) -> str:
    return " ".join(words(cell[:_LONGEST_CELL]))


def _gist(cell: str) -> str:
    """ "1 - Newly tested HIV positive, on ART" without the words that change nothing."""
    return pattern_of("aside").sub("", _spaced(_CODE_BEFORE_WORDS.sub("", cell)))
