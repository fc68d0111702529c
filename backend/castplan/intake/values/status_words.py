"""The words in which an HIV status is written."""

import re

from castplan.intake.mapping import Meaning
from castplan.text.cells import is_missing, squeezed, without_zero_decimals, words, yes_or_no

_SPELLINGS: dict[Meaning, str] = {
    "unsuppressed": """unsuppressed notsuppressed nonsuppressed virallyunsuppressed viraemic viremic
        notvirallysuppressed nonsupprime nonsupprimee naosuprimido naosuprimida nosuprimido
        nosuprimida""",
    "suppressed": "suppressed virallysuppressed supprime supprimee suprimido suprimida",
    "positive": """positive pos reactive infected seropositive knownpositive newpositive positif
        reactif seropositif positivo positiva reagente reativo reactivo reactiva seropositivo
        soropositivo seropositiva soropositiva newlydiagnosed""",
    "negative": """negative neg nonreactive notreactive uninfected seronegative negatif nonreactif
        seronegatif negativo negativa naoreagente naoreativo naoreactivo noreactivo noreactiva
        seronegativo soronegativo""",
    "unknown": """unknown unk notknown nottested untested nevertested notdone missing pending
        declined refused indeterminate inconclusive inconnu inconnue nonteste nontestee nondepiste
        indetermine desconhecido desconhecida naotestado naotestada ignorado indeterminado
        inconclusivo desconocido desconocida sinprueba naorealizado nonfait awaiting notavailable
        pendiente pendente enattente invalid dontknow declinedtesting refusedtesting refus recusou
        norealizado notesteado noprobado""",
}
_MEANINGS = {word: meaning for meaning, text in _SPELLINGS.items() for word in text.split()}
_HIV = re.compile(r"^(hiv|vih)|(hiv|vih)$")
_SIGNED = re.compile(
    r"(?:(?:hiv|vih) ?\(?([+\u2212-])\)?(?:ve)?|([+-])ve|(\+)|\(([+\u2212-])\))", re.IGNORECASE
)
_BESIDE_THE_POINT = re.compile(
    r"\b((hiv|vih)( 1)?|known|new|newly|already|confirmed|tested(?= (hiv|pos|neg))|yet|result"
    r"|(previous(ly)?|prior)(?= (tested )?(hiv )?pos)|(not )?on (art|arvs?|treatment)"
    r"|connue?|nouveau|nouvelle|sous (tarv|arv)"
    r"|conhecid[oa]|conocid[oa]|nov[oa]|nuev[oa]|e[mn] tarv?)\b"
)
_DOUBTFUL = re.compile(r"[?/<>!]")


def meaning_of(cell: str) -> Meaning | None:
    """What a status means, or None if only the user can say.

    >>> meaning_of("Non réactif"), meaning_of("HIV+"), meaning_of("1.0"), meaning_of("2")
    ('negative', 'positive', 'positive', None)
    """
    if sign := _SIGNED.fullmatch(cell):
        return "positive" if "+" in sign.groups() else "negative"
    if is_missing(cell):
        return "unknown"
    # A lone N may be "negative" and a lone P "positive", but T and F may be anything.
    answer = None if cell.lower() in ("t", "f") else yes_or_no(cell)
    if answer is not None:
        return "positive" if answer else "negative"
    if _DOUBTFUL.search(cell):
        return None
    return _MEANINGS.get(_HIV.sub("", squeezed(cell))) or _MEANINGS.get(_gist(cell))


def is_tick(cell: str) -> bool:
    return cell in ("x", "X", "\u2713", "\u2714", "\u221a", "\u2611", "\u2612")


def _gist(cell: str) -> str:
    """ "Newly tested HIV positive, on ART" without the words that change nothing."""
    return _BESIDE_THE_POINT.sub("", " ".join(words(cell))).replace(" ", "")


def status_key(cell: str) -> str:
    """The form in which a status is looked up in a mapping."""
    return without_zero_decimals(cell.strip()).casefold()
