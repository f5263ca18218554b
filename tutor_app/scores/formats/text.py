"""Names and lyrics in files that state no encoding."""

import re
import unicodedata
from collections.abc import Iterable

_JAPANESE = re.compile(r"[\u3040-\u30ff]|[\u4e00-\u9fff]{2}|[\uff66-\uff9f]{3}")
_INSIDE_A_WORD = re.compile(r"[a-z][\u4e00-\u9fff]|[\u4e00-\u9fff][a-z]")
_CYRILLIC = re.compile(rb"[\xc0-\xff]{4}")


def guess_encoding(texts: Iterable[bytes]) -> str:
    """Judge by all of a file's texts. What is valid as UTF-8 is almost surely that."""
    data = b"\n".join(text for text in texts if not _is_utf8(text))
    japanese = data.decode("cp932", "replace")
    whole = japanese.count("\ufffd") <= len(japanese) // 20  # a fixed field may cut a character
    if whole and len(_JAPANESE.findall(japanese)) > len(_INSIDE_A_WORD.findall(japanese)):
        cyrillic = _CYRILLIC.search(data) and not re.search(rb"[\x81-\x9f]", data)
        if not (cyrillic and re.search(rb"[\xe0-\xff]{3}", data)):
            return "cp932"
    return "cp1251" if _CYRILLIC.search(data) else "cp1252"


def decoded(data: bytes, encoding: str) -> str:
    return one_line(data.decode("utf-8-sig" if _is_utf8(data) else encoding, "replace"))


def one_line(text: str | None) -> str:
    """Return at most a line's worth, with no control characters."""
    text = unicodedata.normalize("NFC", (text or "")[:400])
    return " ".join(re.sub(r"[\0-\x1f\x7f-\x9f\ufffe\uffff]", " ", text).split())[:200]


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True
