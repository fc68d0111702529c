"""The words in which it is written that someone has died, has left, or is still here."""

from castplan.intake.mapping import Meaning
from castplan.text.cells import squeezed

# Someone lost to follow-up has not left: they may be the very person who most needs support.
_SPELLINGS: dict[Meaning, str] = {
    "died": """died dead deceased death decede decedee deces mort morte obito falecido falecida
        fallecido fallecida muerto muerta defuncion""",
    "left": """left transferredout transferout transferred moved movedaway relocated emigrated
        transfere transferee transfertsortant demenage demenagee transferido transferida
        trasladado trasladada traslado""",
    "present": """alive active incare ontreatment onart current retained transferredin transferin
        returned restarted lost losttofollowup ltfu defaulted defaulter interrupted iit stopped
        stoppedtreatment vivant vivante actif perdudevue vivo viva ativo ativa activo activa
        abandono perdido""",
}
_MEANINGS = {word: meaning for meaning, text in _SPELLINGS.items() for word in text.split()}


def outcome_of(cell: str) -> Meaning | None:
    """
    >>> outcome_of("Transferred Out"), outcome_of("Décédé"), outcome_of("Lost to follow-up")
    ('left', 'died', 'present')
    """
    return _MEANINGS.get(squeezed(cell))
