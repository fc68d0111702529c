"""The headers by which columns are known, in English, French, Portuguese and Spanish.

Headers are compared by their letters and digits alone. Each role has tiers, the surest first.
"""

import re
from collections.abc import Collection
from itertools import product

from castplan.intake.mapping import Role
from castplan.text.cells import squeezed, words


def _pairs(firsts: str, seconds: str) -> str:
    """Every phrase of one word from each list, in either order, with or without "of"."""
    return " ".join(
        f"{a}{b} " + " ".join(f"{b}{link}{a}" for link in ("", "of", "de", "du", "do", "da", "del"))
        for a, b in product(firsts.split(), seconds.split())
    )


_PERSON = "person patient client participant respondent subject node unique study anonymous case "
_PERSON += "personne pessoa persona paciente participante cliente"
_CODE = "id code no number uid identifier identifiant numero codigo identificador"
SOURCE_WORDS = "index indexclient indexcase indexpatient source ego casindex indice casoindice"
TARGET_WORDS = "contact partner target alter partenaire contato contacto parceiro pareja"
_HIV = "hiv vih"
_RESULT = "status result testresult test serostatus statut resultat estado resultado estatus"
_HIV_STATUS = f"{_pairs(_HIV, _RESULT)} {_HIV} serostatus hivpositive finalhivresult finalhivstatus"
_HIV_STATUS += " statutserologique statutserologiquevih estadoserologico estadosorologico"
_ANY_STATUS = "status statut estado estatus result testresult resultat resultado"
_LOAD = "viralload vl chargevirale cargaviral cv hivrna hivviralload hivvl"
_VIRAL_LOAD = f"{_LOAD} {_pairs(_LOAD, 'result value last latest resultat resultado')}"
_DATE = "date fecha data"
_TEST_DATE = _pairs(_DATE, "test hivtest status result sample visit depistage teste prueba")
_PROBABILITY = "probability prob probabilite probabilidade probabilidad"
_TYPE = "type kind tipo"
_TIE = "contact relationship relation tie edge link exposure act contato contacto relacao relacion"

_TIERS: dict[Role, list[str]] = {
    Role.ID: ["id", f"{_pairs(_PERSON, _CODE)} uic pid", f"{_CODE} person personne pessoa persona"],
    Role.STATUS: [_HIV_STATUS, f"{_ANY_STATUS} disease infected positive"],
    Role.SUPPRESSED: [
        "suppressed virallysuppressed viralsuppression vlsuppressed vls suppression "
        "suppressionvirale supressaoviral supresionviral suprimido supprime"
    ],
    Role.VIRAL_LOAD: [_VIRAL_LOAD],
    Role.LOG_VIRAL_LOAD: [_pairs(_VIRAL_LOAD, "log log10")],
    Role.DATE: [_TEST_DATE, _DATE],
    Role.VIRAL_LOAD_DATE: [_pairs(_LOAD, _DATE)],
    Role.SUPPRESSED_DATE: ["suppresseddate"],
    Role.NEGATIVE_DATE: ["lastnegativedate"],
    Role.OUTCOME: ["outcome vitalstatus"],
    Role.DIED: ["died deceased dead deathdate dateofdeath"],
    Role.ENDED: ["ended enddate"],
    Role.PREP: ["prep onprep prepuse dailyprep"],
    Role.RECRUITER: [
        _pairs("recruiter referrer recruteur recrutador reclutador", _CODE),
        "recruiter recruitedby referrer referredby recruteur recrutador reclutador",
    ],
    Role.OWN_COUPON: [
        _pairs(
            "own received redeemed submitted recu recebido recibido propio", "coupon cupom cupon"
        ),
        "coupon couponid couponnumber couponr couponin cupom cupon",
    ],
    Role.SOURCE: [
        f"source from id1 node1 person1 origem origen origine {_pairs(SOURCE_WORDS, _CODE)} fromid",
        f"{SOURCE_WORDS} de desde fonte fuente src",
    ],
    Role.TARGET: [
        "target to id2 node2 person2 destino destination cible toid "
        + _pairs(TARGET_WORDS.removeprefix("contact "), _CODE),
        f"{TARGET_WORDS.removeprefix('contact ')} {_pairs('contact', _CODE)} vers para alvo dst",
        "contact",
    ],
    Role.PROBABILITY: [
        f"{_PROBABILITY} {_pairs('transmission transmissao transmision', _PROBABILITY)}",
        "p",
    ],
    Role.REVERSE_PROBABILITY: [_pairs("reverse back inverse inversa", _PROBABILITY)],
    Role.KIND: [f"{_TYPE} {_pairs(_TIE, _TYPE)}", "relationship relation relacao relacion contact"],
    Role.ACTS: [f"acts actes atos actos {_pairs('acts actes atos actos', 'n num number nombre')}"],
    Role.CONDOM_USE: [
        "condomuse condom condoms preservatif preservativo condon usodepreservativo usodecondon"
    ],
    Role.DISTANCE: ["distance geneticdistance tn93"],
    Role.SOURCE_STATUS: [_pairs(SOURCE_WORDS, _HIV_STATUS), _pairs(SOURCE_WORDS, _ANY_STATUS)],
    Role.SOURCE_VIRAL_LOAD: [_pairs(SOURCE_WORDS, _LOAD)],
    Role.SOURCE_DATE: [_pairs(SOURCE_WORDS, f"{_DATE} testdate hivtestdate")],
    Role.TARGET_STATUS: [_pairs(TARGET_WORDS, _HIV_STATUS), _pairs(TARGET_WORDS, _ANY_STATUS)],
    Role.TARGET_VIRAL_LOAD: [_pairs(TARGET_WORDS, _LOAD)],
    Role.TARGET_DATE: [_pairs(TARGET_WORDS, "testdate hivtestdate")],
}

_ROLES: dict[str, dict[Role, int]] = {}
for _role, _tiers in _TIERS.items():
    for _tier, _headers in enumerate(_tiers):
        for _header in _headers.split():
            _ROLES.setdefault(_header, {}).setdefault(_role, _tier)

_UNIT = re.compile(r"(copies|copias|cps|cp|c)(per|par|por)?ml$|(percent|pct)$")
_NOTE = re.compile(r"\([^()]*\)|\[[^][]*\]")
_FIGURE_OR_DATE = re.compile(r"\d[\d.,:/T -]*")
_ISSUED_COUPON = re.compile(r"(issued|given|out)?(coupon|cupom|cupon)s?(issued|given|out)?\d+")

# Marks a column as an attribute, whatever its name would otherwise suggest.
ATTRIBUTE_PREFIX = "attribute:"


def roles_for(header: str) -> dict[Role, int]:
    """The roles that a header may stand for, each with its tier."""
    spelling = _UNIT.sub("", squeezed(header))
    if _ISSUED_COUPON.fullmatch(spelling):
        return {Role.ISSUED_COUPON: 0}
    roles = _ROLES.get(spelling) or _ROLES.get(squeezed(_NOTE.sub("", header)), {})
    if Role.VIRAL_LOAD in roles and "log" in words(header):
        return {Role.LOG_VIRAL_LOAD: 0}
    return roles


def looks_like_headers(cells: list[str], also: Collection[str] = ()) -> bool:
    """Whether two cells are known headers, and one of them could hardly be a value."""
    # A row of results may well say "HIV test result" and "Positive", beside its numbers and dates.
    if (
        sum(bool(_FIGURE_OR_DATE.fullmatch(cell)) for cell in cells if squeezed(cell) not in also)
        > 1
    ):
        return False
    tiers = [
        0 if squeezed(c) in also else min(roles_for(c).values(), default=-1) for c in cells if c
    ]
    names_a_person = any(roles_for(cell).get(Role.ID) == 1 for cell in cells)
    return (0 in tiers or names_a_person) and sum(tier >= 0 for tier in tiers) > 1
