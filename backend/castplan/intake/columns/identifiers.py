"""Recognise the columns that could identify a person, so that they are dropped unread."""

import math
import re

from castplan.intake.columns.topics import WHO, Topic, header_of
from castplan.intake.table import Column
from castplan.network.kinds import names_a_tie
from castplan.text.cells import is_missing, number, squeezed, words, yes_or_no

_NAME_WORDS = "name names nom noms nome nomes nombre nombres"
_WORDS = frozenset(
    f"""{_NAME_WORDS} fname lname alias initials tel cell cel mobile movil fax mail correo street
    rue rua calle zip postal cep dob ddn birth born ssn nin nid nic cpf dni curp cni nhs mrn nrc
    lat lon lng long gps geo seq ip""".split()
)
_STEMS = re.compile(
    "firstname|lastname|fullname|surname|forename|givenname|middlename|nickname|maidenname|username"
    "|familyname|(patient|client|contact|partner|index)name|prenom|sobrenome|apelido|apellido"
    "|phone|telefon|celular|portable|whatsapp|email|courriel|address|adresse|endereco|morada"
    "|direccion|domicil|postcode|postalcode|zipcode|birthdate|dateofbirth|birthday|naissance"
    "|nascimento|nacimiento|nationalid|identity|identite|identidad|passport|passeport|pasaporte"
    "|passaporte|socialsecurity|cedula|medicalrecord|latitud|longitud|coordinat|coordon|coorden"
    "|sequence|sequencia|secuencia"
)
# The name of a place or a group says nothing of a person's own name.
_NOT_PEOPLE = re.compile(
    "facility|clinic|site|district|region|province|county|hospital|programme|program|cluster|group"
)

EMAIL = re.compile(r"[^@\s]+@[^@\s]+\.\w+")
PHONE = re.compile(r"(\+\d|\(\d|0\d)([ ().-]*\d){6,13}|\d{3}[ .-]\d{3}[ .-]\d{4}")
_FULL_NAME = re.compile(r"[^\W\d_]{2,}(,? [^\W\d_][^\W\d_'.-]*['.-]?[^\W\d_]*)+")
_DAY = r"\d{4}[-/.]\d\d?[-/.]\d\d?([T ].*)?|\d\d?[-/.]\d\d?[-/.]\d{2,4}"
_SEQUENCE = r"[ACGTURYKMSWBDHVNacgtun-]{30,}"
_POSITION = r"-?\d+\.\d{3,}[,; ]+-?\d+\.\d{3,}.*"
_IDENTIFYING_VALUE = re.compile(
    "|".join([EMAIL.pattern, PHONE.pattern, r"\d{9,}", _DAY, _SEQUENCE, _POSITION])
)
_PHONE_IN_TEXT = re.compile(r"(?<![\w.-])(\+\d|0\d)( ?\d){7,12}\b|(?<= )\d{9,13}\b")
_CAPITALISED_NAME = re.compile(r"([A-ZÀ-Þ][a-zß-ÿ'.]*[ -]){1,3}[A-ZÀ-Þ][a-zß-ÿ']+")
_OF_SOMEONE_ELSE = re.compile(
    r"\b(kin|nok|supporter|buddy|guardian|care ?giver|confidante?|counsell?or|nurse|clinician"
    r"|tracer|chw|locator|landmark|tuteur|accompagnateur|cuidador|confidente)$"
)
_OF_WHO_DID_IT = re.compile(r"\b(by|par|por|provider|officer|worker|staff)$")
_VALUES_TO_EXAMINE = 200
_LONGEST_VALUE = 300
_FEWEST_VALUES_OF_FREE_TEXT = 20


def header_identifies(header: str) -> bool:
    spelling, found = squeezed(header), _WORDS.intersection(words(header))
    if _NOT_PEOPLE.search(spelling) or re.match(r"nombre(de|d)", spelling):
        found -= set(_NAME_WORDS.split())
    if "long" in found and spelling != "long":
        found -= {"long"}
    return bool(found or _STEMS.search(spelling))


def values_identify(column: Column) -> bool:
    """Whether cells are phone numbers, exact dates and the like, or free text such as names."""
    values = _sample(column)
    if any(EMAIL.search(value) or _has_a_phone_in_it(value) for value in values):
        return True
    if 2 * sum(bool(_IDENTIFYING_VALUE.fullmatch(value)) for value in values) > len(values):
        return True
    distinct, filled = len(column.values), len(column) - int(column.blank.sum())
    mostly_text = 2 * sum(math.isnan(number(value.rstrip("% "))) for value in values) > len(values)
    return mostly_text and distinct >= _FEWEST_VALUES_OF_FREE_TEXT and 2 * distinct > filled


def _has_a_phone_in_it(value: str) -> bool:
    return any(map(str.isalpha, value)) and bool(_PHONE_IN_TEXT.search(value))


def names_other_people(column: Column) -> bool:
    """ "Next of kin" may hold names, but it may also hold "yes" or "mother"."""
    header, values = " ".join(words(column.name)), _sample(column)
    if _OF_SOMEONE_ELSE.search(header):
        return not all(yes_or_no(value) is not None or names_a_tie(value) for value in values)
    return bool(_OF_WHO_DID_IT.search(header)) and any(map(_CAPITALISED_NAME.fullmatch, values))


def may_be_names(column: Column) -> bool:
    """Under a header that says nothing known, "Mary Banda" cannot be told from "Port Hill"."""
    if header_of(column.name).topics - {*WHO, Topic.FILLER}:
        return False
    values = _sample(column)
    return len(values) > 2 and all(map(_CAPITALISED_NAME.fullmatch, values))


def ids_look_like(column: Column) -> str | None:
    values = _sample(column)
    kinds = {"names": _FULL_NAME, "phone numbers": PHONE, "e-mail addresses": EMAIL}
    for kind, pattern in kinds.items():
        if 4 * sum(bool(pattern.fullmatch(value)) for value in values) > len(values):
            return kind
    return None


def _sample(column: Column) -> list[str]:
    """Values from all through the column, the same ones in whatever order its rows come."""
    spread = column.values[:: max(1, len(column.values) // _VALUES_TO_EXAMINE)]
    return [value[:_LONGEST_VALUE] for value in spread if not is_missing(value)]
