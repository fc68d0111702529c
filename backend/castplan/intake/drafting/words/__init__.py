"""The words of headers and cells, from a file for each language. One table may mix languages."""

import re
import tomllib
from collections import defaultdict
from enum import StrEnum, auto
from functools import cache
from importlib.resources import files

from castplan.text.cells import squeezed, words

_LANGUAGES = [
    tomllib.loads(file.read_text(encoding="utf-8"))
    for file in sorted(files(__name__).iterdir(), key=str)
    if file.name.endswith(".toml")
]


class Topic(StrEnum):
    """What a word of a header speaks of."""

    INDEX = auto()
    PARTNER = auto()
    END = auto()  # of an edge in a graph, with no claim that anyone is an index client
    SEVERAL = auto()  # a plural
    PERSON = auto()
    RELATIVE = auto()
    CHILD = auto()
    COUPLE = auto()
    STAFF = auto()  # someone else who may be named
    ID = auto()
    NUMBER = auto()  # an id, a serial number or a count
    ROW = auto()
    COUNT = auto()
    HIV = auto()
    OTHER_TEST = auto()
    OF_THE_VIRUS = auto()  # a test of HIV that gives no status
    DISEASE = auto()
    TEST = auto()
    QUALITATIVE = auto()
    DONE = auto()
    RESULT = auto()
    STATUS = auto()  # a word for a result that may by itself head a column of statuses
    POSITIVE = auto()
    NEGATIVE = auto()
    DIAGNOSIS = auto()
    LOAD = auto()
    LOG = auto()
    LIMIT = auto()
    UNIT = auto()
    SUPPRESSED = auto()
    UNSUPPRESSED = auto()
    SAMPLE = auto()
    DATE = auto()
    VISIT = auto()
    OTHER_EVENT = auto()  # something that is not a result
    REASON = auto()
    START = auto()
    EARLIER = auto()
    LATER = auto()
    NEW = auto()
    FINAL = auto()
    PREP = auto()
    FORBIDS = auto()
    PERMITS = auto()
    DANGER = auto()
    REFUSED = auto()
    CONSENT = auto()
    SAFETY = auto()
    MAY = auto()
    MUST_NOT = auto()
    NEGATION = auto()
    CONTACTING = auto()
    CARE = auto()
    TREATMENT = auto()  # for HIV; it is care too
    LINKED = auto()
    INTERRUPTED = auto()
    OUTCOME = auto()
    DIED = auto()
    ALIVE = auto()
    LEFT = auto()
    TRANSFER = auto()  # in or out
    ARRIVED = auto()
    ENDED = auto()
    ONGOING = auto()
    ACTIVE = auto()
    VOIDED = auto()
    SET_ASIDE = auto()  # perhaps of a record, perhaps of a person
    VALID = auto()
    TIE = auto()
    TYPE = auto()
    PROBABILITY = auto()
    REVERSE = auto()
    PERCENT = auto()
    ACTS = auto()
    CONDOM = auto()
    DISTANCE = auto()
    RECRUITER = auto()
    COUPON = auto()
    OWN = auto()
    ISSUED = auto()
    SEX = auto()
    AGE = auto()
    SITE = auto()  # any place; each of the next three is one too
    FACILITY = auto()
    DISTRICT = auto()
    REGION = auto()
    GROUP = auto()
    QUANTITY = auto()
    YEAR = auto()
    MONTH = auto()
    QUARTER = auto()
    NAME = auto()
    IDENTIFYING = auto()
    OF = auto()
    FILLER = auto()  # a word that changes nothing


_IMPLIED = dict.fromkeys([Topic.FACILITY, Topic.DISTRICT, Topic.REGION], Topic.SITE)
_IMPLIED[Topic.TREATMENT] = Topic.CARE


def phrases(table: str) -> dict[str, list[str]]:
    """The phrases under each key of a table, in all languages."""
    found = defaultdict[str, list[str]](list)
    for language in _LANGUAGES:
        for key, text in language.get(table, {}).items():
            found[key] += map(str.strip, text.split(","))
    return dict(found)


def topics_by_spelling(table: str) -> dict[str, frozenset[Topic]]:
    found = defaultdict[str, frozenset[Topic]](frozenset)
    for topic, texts in phrases(table).items():
        for text in texts:
            found[squeezed(text)] |= {Topic(topic), _IMPLIED.get(Topic(topic), Topic(topic))}
    return dict(found)


EXACT_HEADERS = [text for language in _LANGUAGES for text in language["exact"].split(",")]
_CELLS = phrases("cells")
_SPELLINGS = {sense: frozenset(map(squeezed, texts)) for sense, texts in _CELLS.items()}


def sense_of(cell: str, *senses: str) -> str | None:
    """The first of these senses under which the whole cell is listed.

    >>> sense_of("Non réactif", "positive", "negative")
    'negative'
    """
    spelling = squeezed(cell)
    return next((sense for sense in senses if spelling in _SPELLINGS[sense]), None)


@cache
def pattern_of(*senses: str, whole_words: bool = True) -> re.Pattern[str]:
    """A pattern for any phrase of these senses, the longest first, in text that is folded."""
    texts = {" ".join(words(text.lower())) for sense in senses for text in _CELLS[sense]}
    choices = "|".join(sorted(texts, key=lambda text: (-len(text), text)))
    return re.compile(f"(?<![a-z])(?:{choices})" + ("(?![a-z])" if whole_words else ""))
