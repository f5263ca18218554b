"""Parsing XML that users bring, in whatever encoding it was saved."""

import codecs
import math
import re
from xml.etree.ElementTree import Element, ParseError, XMLParser

from defusedxml import DefusedXmlException, ElementTree

from tutor_app.scores.limits import BadScore, check_count

_MOST_ELEMENTS = 1_500_000
_PIECE = 1 << 16
"""The characters parsed at a time. Other threads can run only between pieces."""
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (b"<\0\0\0", "utf-32-le"),
    (b"\0\0\0<", "utf-32-be"),
    (b"<\0", "utf-16-le"),
    (b"\0<", "utf-16-be"),
)


def parse(data: bytes) -> Element:
    """Return the root, with no namespaces in any tag."""
    text = re.sub(r"^<\?xml[^>]*>", "", _decoded(data).strip("\ufeff\0\x1a \t\r\n"))
    text = re.sub(r"[\0-\x08\x0b\x0c\x0e-\x1f]", "", text)  # exporters leave them in lyrics
    if not text.lstrip().startswith("<"):
        raise BadScore("is not a MIDI, MusicXML or Guitar Pro file")
    elements = text.count("<") - text.count("</")
    check_count(max(elements, text.count("=")), _MOST_ELEMENTS, "XML elements or attributes")
    if "<!ATTLIST" in text:  # a default is copied into every element
        raise BadScore("defines XML attributes, which a score has no need of")
    # Only a document that declares entities needs the careful parser, which is five times slower.
    parser = ElementTree.XMLParser() if "<!ENTITY" in text else XMLParser()
    try:
        for start in range(0, len(text), _PIECE):
            parser.feed(text[start : start + _PIECE])
        root: Element = parser.close()
    except ParseError as error:
        raise BadScore(f"is damaged or cut short at line {error.position[0]}") from error
    except DefusedXmlException as error:
        raise BadScore("defines XML entities, which a score has no need of") from error
    for element in root.iter() if "}" in root.tag else ():
        element.tag = element.tag.rpartition("}")[2]
    return root


def number(text: str | None, otherwise: float) -> float:
    value = otherwise if text is None or not text.strip() else float(text.replace(",", "."))
    if not math.isfinite(value):
        raise ValueError(text)
    return value


def _decoded(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    declared = re.match(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)", data)
    # Editors change the encoding and leave the declaration, and only names can suffer from that.
    for encoding in ("utf-8", declared[1].decode() if declared else "utf-8"):
        try:
            text = data.decode(encoding)
        except (ValueError, LookupError):
            continue
        if "<" in text[:1000]:
            return text
    return data.decode("cp1252", "replace")
