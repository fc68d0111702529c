"""The words in which it is written that someone has died, has left, or is still here."""

import re

from castplan.intake.mapping import Meaning
from castplan.text.cells import squeezed, words

# Someone lost to follow-up has not left: they may be the very person who most needs support.
_SPELLINGS: dict[Meaning, str] = {
    "died": """died dead deceased death decede decedee deces mort morte obito falecido falecida
        fallecido fallecida muerto muerta defuncion""",
    "left": """left transferredout transferout transferred moved movedaway relocated emigrated
        transfere transferee transfertsortant demenage demenagee transferido transferida
        trasladado trasladada traslado to tfo tout transout selftransfer selftransferred""",
    "present": """alive active incare ontreatment onart current retained transferredin transferin
        returned restarted lost losttofollowup ltfu defaulted defaulter interrupted iit stopped
        stoppedtreatment vivant vivante actif perdudevue vivo viva ativo ativa activo activa
        abandono perdido living activeonart aliveonart entratamento emtratamento entratamiento
        soustraitement envie ti tfi transin stoppedart""",
}
_MEANINGS = {word: meaning for meaning, text in _SPELLINGS.items() for word in text.split()}
_WHO = "((patient|client|contact|reported|confirmed) )?"
_DIED = re.compile(
    _WHO + r"(died|dead|deceased|death$|passed away|rip$|decedee?|deces$|dcd|obito|fal+ecid[oa])\b"
)
_TRANSFERRED = re.compile(
    _WHO
    + r"((self )?transfer(red)? out|(self|silent) transfer(red)?$|transferred to|moved away"
    + r"|emigrated|transferid[oa] para|transfert sortant)"
)


def outcome_of(cell: str) -> Meaning | None:
    """
    >>> outcome_of("Transferred Out"), outcome_of("Décédé"), outcome_of("Lost to follow-up")
    ('left', 'died', 'present')
    """
    return _MEANINGS.get(squeezed(cell)) or plainly_gone(cell)


def plainly_gone(cell: str) -> Meaning | None:
    """A death or a transfer, in words that could mean nothing else, perhaps with a date or place.

    >>> [plainly_gone(cell) for cell in ("Died 2020", "Transfer out to Hill", "left", "not dead")]
    ['died', 'left', None, None]
    """
    text = " ".join(words(cell))
    return "died" if _DIED.match(text) else "left" if _TRANSFERRED.match(text) else None
