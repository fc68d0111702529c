"""What is written where an id should be, when nobody knows it."""

import math
import re
from collections.abc import Container, Sequence

_WORD = re.compile(
    r"(?i)(?:[(\[]?(?:(?:id|name|partner|contact) )?"
    r"(?:unk(?:nown)?|anon(?:ymous|yme|\.)?|an[oóô]nim[oa]|unnamed|unidentified|missing|nobody|nil"
    r"|not[ _]?(?:known|given|provided|recorded|named|available|applicable|disclosed|stated)"
    r"|no[ _]?(?:id|name|one|partners?|contacts?)|none \w+|undisclosed|withheld|pending|tb[dac]"
    r"|refused|declined|(?:do|does|did)(?:n'?t| not) know|dk|inconnue?|aucune?|n[ée]ant|refus"
    r"|non (?:connue?|renseign[ée]e?|identifi[ée]e?|pr[ée]cis[ée]e?)|ignorad[oa]|sem (?:id|nome)"
    r"|desconhecid[oa]|desconocid[oa]|nenhuma?|ningun[oa]|sin (?:id|datos?|nombre)|no sabe"
    r"|n[aã]o (?:sabe|informad[oa]|identificad[oa])|no identificad[oa]|n/[kd]|s/[nid]|\?{2,}|-{2,}"
    r"|['\"]{2})"
    r"(?: (?:partner|contact|person|client|id|male|female|man|woman|to \w+))?[)\]]?)"
)
_CODE = re.compile(r"0+|-1|-9+|9{3,}")
_HAS_A_LETTER = re.compile(r"[^\W\d]")
_IDS_TO_EXAMINE = 200


def placeholders_among(ids: Sequence[str]) -> list[str]:
    """A code such as 999 is one only where ids are not numbers, or are far shorter.

    >>> placeholders_among(["999", "P1", "Unknown", "not known"]), placeholders_among(["0", "1"])
    (['Unknown', 'not known', '999'], [])
    """
    # Nearly every id ends in a digit, and a million of them must be passed over quickly.
    words = [cell for cell in ids if not cell[-1:].isdigit() and _WORD.fullmatch(cell)]
    codes = [cell for cell in ids if cell[:1] in "09-" and _CODE.fullmatch(cell)]
    if codes:
        sample = set(ids[:: max(1, len(ids) // _IDS_TO_EXAMINE)]) - {"", *words, *codes}
        if not sample or not all(map(_HAS_A_LETTER.search, sample)):
            longest = max(map(len, sample), default=math.inf)
            codes = [code for code in codes if code[0] == "9" and len(code) > longest + 1]
    return [*words, *codes]


def codes_for_nobody(named: Sequence[str], listed: Container[str]) -> list[str]:
    """0 or 99, where they are the only contacts whom a list of numbered people lacks."""
    codes = [cell for cell in named if cell in ("0", "-1", "99", "999", "9999")]
    codes = [cell for cell in codes if cell not in listed and str(int(cell) - 1) not in listed]
    are_all = codes and all(cell in listed or cell in codes or not cell for cell in named)
    return codes if are_all and len(codes) < len(named) else []
