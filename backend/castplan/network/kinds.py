"""What the name of a kind of contact says: the act that it stands for, or a family tie."""

import re
from typing import Literal

from castplan.text.cells import folded, squeezed, words

Act = Literal[
    "receptive_anal",
    "insertive_anal",
    "anal",
    "receptive_vaginal",
    "insertive_vaginal",
    "vaginal",
    "needle",
    "other",
]

OTHER_CONTACT = "other contact"  # the kind that a planner gives when no other fits

_NEEDLE = re.compile("needle|inject|inyec|injet|syringe|seringu?[ea]|jeringa|aiguille|agulha|aguja")
_DENIED = re.compile(
    r"\b(non|not|no|never|without|sans|pas|nao|sem|sin)\b[ _-]*((an?|de|d'|shared?|sharing) ?)*\w+"
    r"|\bnon_?(inject|anal|vagin|sex)\w*"
)
_RELATIVE = re.compile(
    "(grand|step|half|god)?(child|children|son|daughter|mother|father|parent|sibling|brother"
    "|sister)s?|baby|infant|mum|mom|dad|aunt|uncle|niece|nephew|cousine?|family|relative|kid|guardian"
    "|enfant|fils|fille|mere|pere|frere|soeur|tante|oncle|neveu|famille|bebe|nourrisson"
    "|crianca|net[oa]|avo|filh[oa]s?|mae|pai|irmao?|ti[oa]|sobrinh?[oa]|prim[oa]|familiar?"
    "|hij[oa]s?|nin[oa]|madre|padre|herman[oa]|abuel[oa]|niet[oa]"
)
# "Father of her child" and "co-parent" are partners, whatever else the words say.
_PARTNER = re.compile(
    "sex|partner|spouse|wife|husband|friend|partenaire|conjoint|epou[xs]|parceir|pareja|espos"
    "|co.?parent|(child'?s?|baby'?s?) (father|mother)|marido|\\bmari\\b|conjuge|conyuge"
    # Only a line's first "father of" is tried, or each would read the rest of the line again.
    "|(?m:^)(?>.*?(father|mother|pere|mere|pai|mae|padre|madre) (of|to|d))"
    ".*(child|baby|enfant|filh|hij)"
)


def act_of(kind: str) -> Act:
    """
    >>> act_of("Anal réceptif"), act_of("shared needle"), act_of("non-injecting partner")
    ('receptive_anal', 'needle', 'other')
    """
    text = _DENIED.sub("", folded(kind))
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


def is_family_tie(kind: str) -> bool:
    """
    >>> [is_family_tie(k) for k in ("Biological child", "mère", "spouse", "father of her child")]
    [True, True, False, False]
    """
    if _PARTNER.search(_DENIED.sub("", folded(kind))) or act_of(kind) != "other":
        return False
    return any(_RELATIVE.fullmatch(word) for word in words(_DENIED.sub("", folded(kind))))


def names_a_tie(text: str) -> bool:
    return bool(_PARTNER.search(folded(text))) or is_family_tie(text) or act_of(text) != "other"
