"""MusicXML's chord symbols, dynamics and hairpins."""

from xml.etree.ElementTree import Element

from tutor_app.scores.formats.text import one_line
from tutor_app.scores.formats.xml_text import number
from tutor_app.scores.sheet import Text
from tutor_app.scores.spelling import letter_name

VELOCITIES = {"ppp": 25, "pp": 36, "p": 49, "mp": 64, "mf": 80, "f": 96, "ff": 112, "fff": 126}
_HAIRPINS = {"crescendo": "<", "diminuendo": ">", "stop": ""}
_KINDS = {
    "minor": "m", "augmented": "+", "diminished": "dim", "dominant": "7", "major-seventh": "maj7",
    "minor-seventh": "m7", "diminished-seventh": "dim7", "augmented-seventh": "+7",
    "half-diminished": "m7♭5", "major-minor": "m(maj7)", "major-sixth": "6", "minor-sixth": "m6",
    "dominant-ninth": "9", "major-ninth": "maj9", "minor-ninth": "m9", "dominant-11th": "11",
    "major-11th": "maj11", "minor-11th": "m11", "dominant-13th": "13", "major-13th": "maj13",
    "minor-13th": "m13", "suspended-second": "sus2", "suspended-fourth": "sus4", "power": "5",
}  # fmt: skip


def direction_texts(direction: Element, at: float) -> list[Text]:
    texts = [Text(at, "dynamic", m.tag) for marks in direction.iter("dynamics") for m in marks[:1]]
    kinds = (wedge.get("type", "") for wedge in direction.iter("wedge"))
    return texts + [Text(at, "hairpin", _HAIRPINS[kind]) for kind in kinds if kind in _HAIRPINS]


def chord_symbol(harmony: Element, fifths: int) -> str:
    """Return a symbol such as "F♯m7/A", moved by some fifths, or "" if it has no root."""
    kind = harmony.find("kind")
    if kind is not None and kind.text == "none":
        return "N.C."
    if not (root := _letter(harmony, "root", fifths)):
        return ""
    suffix = "" if kind is None else kind.get("text") or _KINDS.get((kind.text or "").strip(), "")
    for degree in harmony.findall("degree")[:4]:
        sign = {-1: "♭", 1: "♯"}.get(round(number(degree.findtext("degree-alter"), 0)), "")
        word = {"add": "" if sign else "add", "subtract": "no"}.get(
            degree.findtext("degree-type", ""), ""
        )
        if degree.get("print-object") != "no":
            suffix += f"({word}{sign}{degree.findtext('degree-value', '')})"
    bass = _letter(harmony, "bass", fifths)
    return one_line(root + suffix + (f"/{bass}" if bass else ""))


def _letter(harmony: Element, tag: str, fifths: int) -> str:
    step = harmony.findtext(f"{tag}/{tag}-step", "").strip().upper()
    if len(step) != 1 or step not in "FCGDAEB":
        return ""
    alter = min(max(round(number(harmony.findtext(f"{tag}/{tag}-alter"), 0)), -2), 2)
    return letter_name("FCGDAEB".index(step) - 1 + 7 * alter + fifths)
