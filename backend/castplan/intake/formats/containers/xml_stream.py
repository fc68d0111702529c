"""Read XML as a stream. Entities are never expanded."""

import re
from collections.abc import Iterator
from io import StringIO
from typing import IO, Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from castplan.errors import InputError
from castplan.intake import limits
from castplan.intake.formats.upload import Upload
from castplan.text.wording import quoted

_XML = re.compile(r"\s*<([?!]|(\w+:)?(graphml|gexf|html|Bundle|Workbook)\b)")
_COMMENT_OR_TAG = re.compile(r"<!--.*?(?:-->|\Z)|<(?:\w+:)?([A-Za-z][\w.-]*)", re.DOTALL)


def root_of(text: str) -> str | None:
    """The first tag, without its prefix, or None if the text is not XML."""
    if not _XML.match(text):
        return None
    return next((found[1] for found in _COMMENT_OR_TAG.finditer(text) if found[1]), "")


def refuse_other_kinds(upload: Upload, text: str) -> None:
    if (root := root_of(text)) not in (None, "graphml", "gexf"):
        raise InputError(
            f"{upload.name} is XML of the kind {quoted(root or '')}. The XML formats that can be "
            "read are GraphML and GEXF; a FHIR Bundle must be JSON."
        )


def elements(upload: Upload, source: str | IO[Any]) -> Iterator[tuple[Element, list[Element]]]:
    """Each element as it closes, with the elements around it, and with no namespace in its tag.

    `del parents[-1][:]` frees what has been read. Siblings that were read ahead are still yielded.
    """
    stream = StringIO(source.lstrip()) if isinstance(source, str) else source
    parents: list[Element] = []
    try:
        for event, element in iterparse(stream, events=("start", "end")):
            if event == "end":
                yield parents.pop(), parents
                continue
            element.tag = element.tag.rpartition("}")[2]
            parents.append(element)
            limits.check(len(parents), limits.XML_DEPTH, "levels of nesting", upload.name)
    except DefusedXmlException:
        raise InputError(
            f"{upload.name} declares XML entities, which are never expanded."
        ) from None
    except ParseError as error:
        raise InputError(f"{upload.name} is not well-formed XML: {error}.") from None


def attributes_of(element: Element) -> dict[str, str]:
    """Without their namespaces."""
    return {name.rpartition("}")[2]: value for name, value in element.items()}
