"""Parsing XML that users bring, in whatever encoding it was saved."""

import codecs
import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from tutor_app.scores.written import BadScore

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
    if not text.lstrip().startswith("<"):
        raise BadScore("is not a MIDI or MusicXML file")
    try:
        root: Element = ElementTree.fromstring(text)
    except ParseError as error:
        raise BadScore(f"is damaged or cut short at line {error.position[0]}") from error
    except DefusedXmlException as error:
        raise BadScore("defines XML entities, which a score has no need of") from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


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
