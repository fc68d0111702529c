"""The words and signs that laboratories put in place of a viral load, or around it."""

import re

from castplan.intake.values.status_words import meaning_of
from castplan.text.cells import folded, squeezed

CODE_FOR_MISSING = re.compile(r"(9{2,}[98]|8{3,}|7{5,})([.,]0+)?")

_UNIT = re.compile(
    r"(rna )?((copies|copias|cop|cps?|c) ?(/|per|par|por) ?ml\.?|copies|copias|\bcpm\b)"
)
_ANALYTE = re.compile(r"\b(hiv|vih)(-?1\b)?( (rna|arn))?:?")
_LIMIT = (
    r"(the|le|la|au|du|do|del|de|al|ao)*(lower|upper|lowest|assay|linear)?"
    r"(l?lo[dq]|uloq|ldl|ld|lid|lim\w*|seuil\w*|tit(er|re)\w*|detect\w+|quantif\w+|range|m(in|ax)\w*)"
)
_NOT_DETECTED = re.compile(
    r"tnd|ldl|bdl|lod|lloq|blq|(target|cible|alvo|virus)?(not|non|un)detect(ed|able|e|ee)"
    r"|indetect(able|avel)|(nao|no)detect(ado|ada|able|avel)"
    r"|lowdetect\w+|undet|no(virus|rna)?detected"
)
_SIGNS = {
    "<=": "<= =< ≤ le lte",
    ">=": ">= => ≥ ge gte",
    "<": "< lt less_than lower_than below under inferieure?(_a)? inferior(_a)? menor(_(que|de|a))? "
    "menos_de moins_de abaixo(_de)?",
    ">": "> gt greater_than more_than higher_than above over superieure?(_a)? superior(_a)? "
    "ma[iy]or(_(que|de|a))? mas_de plus_de acima(_de)?",
    "": "= eq equals?(_to)?",
}
_SIGN_PATTERNS = {
    sign: re.compile(
        "|".join(f"{w}(?![a-z])" if w[0].isalpha() else w for w in text.split()).replace("_", " ")
    )
    for sign, text in _SIGNS.items()
}
_NAMED_LIMIT = re.compile(r"\b(l?lo[dq]|uloq|ldl|tit(er|re) m(in|ax))\b|[():]")
_BOUND_IN_BRACKETS = re.compile(r"[a-z ]+\(([<>][^()]*)\)")
_DETECTED = re.compile(r"^detect\w+[ ,:;-]*|[ ,;]*\(?\bdetect\w+\)?$")
_NOT_DETECTED_ANYWHERE = re.compile(r"\b(not|non|nao|no) detect\w+|\b[ui]ndetect\w+|\btnd\b")
_NO_RESULT = re.compile(
    r"fail|invalid|reject|rejet|rejeit|rechaz|insuffi|insufici|error|erreur|h[ae]+molys|clotted"
    r"|pend|await|attente|aguard|echec|collectnew|redraw|repeat|no(result|sample|vl)|sinresultado"
    r"|semresultado|not(due|eligible|taken|collected|applicable|recorded)|cancel|qns"
)


def without_unit(cell: str) -> str:
    return _ANALYTE.sub("", _UNIT.sub("", folded(cell))).strip()


def sign_and_figure(text: str) -> tuple[str, str]:
    """
    >>> sign_and_figure("less than 40"), sign_and_figure("< lloq: 40"), sign_and_figure("=85")
    (('<', '40'), ('<', '40'), ('', '85'))
    """
    if explained := _BOUND_IN_BRACKETS.fullmatch(text):
        text = explained[1]
    text = _NOT_DETECTED_ANYWHERE.sub("", text) if "<" in text else text
    text = _NAMED_LIMIT.sub("", _DETECTED.sub("", text.strip())).strip()
    for sign, pattern in _SIGN_PATTERNS.items():
        if found := pattern.match(text):
            return sign, text[found.end() :].strip()
    return "", text


def says_below_limit(text: str) -> bool:
    return bool(_NOT_DETECTED.fullmatch(squeezed(text))) or _beyond_limit(text, "<")


def says_above_limit(text: str) -> bool:
    return _beyond_limit(text, ">")


def says_no_result(cell: str) -> bool:
    """The test was not done, failed, or is not back yet."""
    if meaning_of(cell) == "unknown" or re.fullmatch(r"-\d+([.,]0+)?", cell):
        return True
    return not re.search(r"\d", cell) and bool(_NO_RESULT.search(squeezed(cell)))


def is_sign(cell: str) -> bool:
    return any(pattern.fullmatch(folded(cell)) for pattern in _SIGN_PATTERNS.values())


def is_unit(cell: str) -> bool:
    return bool(_UNIT.search(folded(cell))) or squeezed(cell) in ("log", "log10")


def _beyond_limit(text: str, sign: str) -> bool:
    """With no figure: "< Titer min", "above the limit of quantification"."""
    found = _SIGN_PATTERNS[sign].match(text)
    rest = squeezed(text[found.end() :]) if found else ""
    return not re.search(r"\d", rest) and bool(re.fullmatch(_LIMIT, rest[:100]))
