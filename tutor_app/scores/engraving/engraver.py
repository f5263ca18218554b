"""Engraving a part with Verovio. That holds the interpreter's lock, so a window uses a worker."""

from functools import lru_cache
from pathlib import Path
from typing import Any

from tutor_app.errors import WoodshedError, library_fault
from tutor_app.music.note_names import Naming
from tutor_app.scores.engraving.drawing import SPACE, Drawing
from tutor_app.scores.engraving.lines import Engraving, Order
from tutor_app.scores.engraving.mei import Mei
from tutor_app.scores.engraving.quantising import quantised
from tutor_app.scores.reading import stored_file, stored_sheet
from tutor_app.scores.sheet import Sheet, Track

_OPTIONS = {
    "header": "none", "footer": "none", "adjustPageHeight": True, "systemMaxPerPage": 1,
    "pageHeight": 6000, "pageMarginTop": 16, "pageMarginBottom": 6, "pageMarginLeft": 40,
    "pageMarginRight": 14, "spacingStaff": 6, "mnumInterval": 1, "minLastJustification": 0.6,
    "staffLineWidth": 0.18, "stemWidth": 0.24, "lyricSize": 4.0,
    "svgFormatRaw": True, "smuflTextFont": "none", "inputFrom": "mei",
}  # fmt: skip
_KEY_NAMES = {0: "concert pitch", 2: "B♭", 3: "A", 5: "G", 7: "F", 9: "E♭", 10: "D"}


def engrave(order: Order, start: int = 0, stop: int | None = None) -> Engraving:
    """Return some of the lines. Asking for more of the same order does not lay it out again."""
    toolkit, mei, remarks, transposing = _laid_out(order)
    count = toolkit.getPageCount()
    pages = range(count)[start:stop]
    lines = tuple(Drawing(toolkit.renderToSVG(page + 1), mei).line() for page in pages)
    return Engraving(lines, count, order.style.staves, remarks, bool(mei.tuning), transposing)


def read_ahead(path: Path) -> None:
    """Read a score that is about to be engraved."""
    _sheet(stored_file(path))


@lru_cache(maxsize=1)
def _laid_out(order: Order) -> tuple[Any, Mei, tuple[str, ...], bool]:
    try:
        import verovio
    except ImportError as error:
        fault = library_fault("Verovio", error)
        raise WoodshedError(f"The part cannot be engraved, because {fault}") from error
    sheet, track, rounded = _track(order.file, order.track)
    if not all(0 <= index < len(sheet.bars) for index, _ in order.bars):
        raise WoodshedError("The stored score has other bars than its part, so open it again.")
    transposing = (track.written_above - order.written_above) % 12 != 0
    own = not transposing or order.style.as_written
    octaves = track.written_above if track.written_above % 12 == 0 else 0
    above = track.written_above if own else order.written_above + octaves
    mei = Mei(sheet, track, order, above)
    verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit()
    spacing = 0.33 if mei.tuning and order.style.staves != "notation" else 0.27  # frets are wide
    toolkit.setOptions(
        _OPTIONS | {"pageWidth": order.style.width * SPACE // 10, "spacingLinear": spacing}
    )
    if not toolkit.loadData(mei.text()) or not toolkit.getPageCount():
        raise WoodshedError("This part could not be engraved.")
    remarks = [f"In {_KEY_NAMES.get(above % 12, 'its own key')}"] * bool(above % 12 or transposing)
    remarks += _string_remarks(mei, track) if order.style.staves != "notation" else []
    remarks += ["Rhythms rounded from MIDI"] * rounded
    return toolkit, mei, tuple(remarks), transposing


@lru_cache(maxsize=1)
def _sheet(file: bytes) -> Sheet:
    return stored_sheet(file)


@lru_cache(maxsize=1)
def _track(file: bytes, index: int) -> tuple[Sheet, Track, bool]:
    sheet = _sheet(file)
    if index >= len(sheet.tracks):
        raise WoodshedError("The stored score lacks this track, so open it again.")
    if not sheet.performed:
        return sheet, sheet.tracks[index], False
    track = quantised(sheet, sheet.tracks[index])
    return Sheet(sheet.title, sheet.bars, [track]), track, True


def _string_remarks(mei: Mei, track: Track) -> list[str]:
    names = (Naming().name(string).rstrip("-0123456789") for string in reversed(mei.tuning))
    remarks = [f"Tuning {' '.join(names)}"] * bool(mei.tuning)
    remarks += [f"Capo {track.capo}"] * bool(mei.tuning and track.capo)
    return remarks + ["Some notes do not fit on the strings"] * bool(mei.unreachable)
