"""The words and signs that tell a player where to go: "D.S. al Coda", "Fine", "3x"."""

import re

from tutor_app.scores.sheet import Jump, WrittenBar

_GLYPHS = str.maketrans(
    dict.fromkeys("𝄋\ue047", " segno ")
    | dict.fromkeys("𝄌⊕\ue048\ue049", " coda ")
    | dict.fromkeys("𝄉\ue045", " d s ")
    | dict.fromkeys("𝄊\ue046", " d c ")
)
_JUMP = re.compile(r"\b(?:(d ?c|da capo)|d ?s( ?s)?|dal? segno( segno)?)\b")
_NUMBER = r"(?: (\d|i{1,3})\b)?"
_CODA = rf"(double |doppia )?coda( coda)?{_NUMBER}"
_TIMES = re.compile(r"(?:play |repeat )?(?:x ?(\d{1,2})|(\d{1,2}) ?(?:x|times))")


def plain_words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.translate(_GLYPHS).replace("×", "x").lower()))


def sign_name(text: str) -> str:
    """Return one name for the ways to write a sign's number. The first has none."""
    return {"1": "", "i": "", "ii": "2", "iii": "3"}.get(text, text)


def read_words(text: str, bar: WrittenBar) -> bool:
    """Mark the bar with what the words say of the form. Return whether they said anything."""
    words = plain_words(text[:200])
    if jump := _JUMP.search(words):
        rest = words[jump.end() :]
        if jump.start() and not re.search(r"\b(al|time|x|then|poi)\b", words):
            return False
        number = re.match(_NUMBER, rest)
        segno = "2" if jump[2] or jump[3] else sign_name((number and number[1]) or "")
        coda = re.search(_CODA, rest)
        until = "coda" if coda else "fine" if "fine" in rest else ""
        again = bool(re.search(r"\b(con|with|w|take|mit) (rep|rip|wieder)", rest))
        bar.jump = Jump(None if jump[1] else segno, until, _coda_name(coda) if coda else "", again)
    elif coda := re.search(
        rf"(?:^|\b(?:time|x|go|jump) )(?:to|al|alla|da)(?: the)? {_CODA}", words
    ):
        bar.to_coda = _coda_name(coda)
    elif coda := re.fullmatch(_CODA, words):
        bar.coda = _coda_name(coda)
    elif segno_sign := re.fullmatch(rf"segno( segno)?{_NUMBER}", words):
        bar.segno = "2" if segno_sign[1] else sign_name(segno_sign[2] or "")
    elif words in ("fine", "fin"):
        bar.fine = True
    else:
        return False
    return True


def times_played(text: str) -> int:
    """Return the count in words such as "play 3 times", or 0."""
    times = _TIMES.fullmatch(plain_words(text[:200]))
    return int(times[1] or times[2]) if times else 0


def _coda_name(coda: re.Match[str]) -> str:
    return sign_name(coda[3]) if coda[3] else "2" if coda[1] else ""
