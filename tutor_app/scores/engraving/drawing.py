"""Turning a page of Verovio's SVG into a `Line`.

Qt draws neither a nested `svg` nor nested text, so the shapes are copied into a flat picture and
the text is taken out.
"""

import re
from collections import defaultdict
from xml.etree.ElementTree import Element, fromstring, tostring

from tutor_app.scores.engraving.lines import DrawnBar, DrawnNote, Label, Line
from tutor_app.scores.engraving.mei import Mei

SPACE = 180
"""Verovio's units in a staff space."""
_HALF_HEAD, _FRET_SIZE, _WORDS_SIZE, _LARGEST_SIZE = 0.6, 1.5, 1.8, 2.1
_SIGNATURE_WIDTHS = {"clef": 3.2, "keyAccid": 1.4}
_SHAPES = ("path", "polygon", "polyline", "rect", "ellipse")
_SIGNS = str.maketrans(
    "\ue260\ue261\ue262\uea64\uea65\uea66\ued60\ued61\ued62\ue520\ue521\ue522\ue523\ue524\ue525",
    "♭♮♯♭♮♯♭♮♯pmfrsz",
)
"""From the music font's own characters, which a text font lacks."""
_NUMBER = re.compile(r"-?\d+(?:\.\d+)?")


class Drawing:
    def __init__(self, svg: str, mei: Mei) -> None:
        root = fromstring(re.sub(r' xmlns(:\w+)?="[^"]*"|xlink:', "", svg))
        self._mei = mei
        self._glyphs = {f"#{g.get('id')}": g[0].get("d") for g in root.iterfind("defs/g") if len(g)}
        page = root.findall("svg")[0]
        _, _, self._width, self._height = _numbers(page.get("viewBox"))
        margin = page.findall("g")[0]
        self._x, self._y = _numbers(margin.get("transform"))
        self._shapes: list[str] = []
        self._labels: list[Label] = []
        self._bars: dict[int, list[tuple[float, float]]] = defaultdict(list)
        """The ends of each bar's staff lines."""
        self._points: dict[str, tuple[float, float]] = {}
        self._bar, self._signature_right = 0, 0.0
        self._joins: list[tuple[str, ...]] = []
        self._walk(margin, "", "")
        for kind, start, stop in self._joins:
            if start in self._points:
                self._join(kind, start, stop)

    def line(self) -> Line:
        stops: dict[int, dict[float, float]] = defaultdict(dict)
        points: dict[tuple[int, int], list[tuple[float, float]]] = defaultdict(list)
        for name, point in self._points.items():
            drawn = self._mei.drawn[name]
            if drawn.first and drawn.event.length:
                stops[drawn.bar].setdefault(self._mei.share(drawn), point[0])
                points[drawn.bar, id(drawn.head)].append(point)
        notes = (
            DrawnNote(key[0], *self._mei.onsets[key], tuple(places))
            for key, places in points.items()
            if key in self._mei.onsets
        )
        bars = [
            DrawnBar(bar, min(ends)[0], max(ends)[0], tuple(sorted(stops[bar].items())))
            for bar, ends in self._bars.items()
        ]
        heights = [y for ends in self._bars.values() for _, y in ends]
        svg = (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {self._width} {self._height}">'
            f'<g stroke="black" transform="translate({self._x} {self._y})">'
            f"{''.join(self._shapes)}</g></svg>"
        )
        size = self._width / SPACE, self._height / SPACE, min(heights), max(heights)
        content = tuple(self._labels), tuple(bars), tuple(notes)
        return Line(svg.encode(), *size, self._signature_right, *content)

    def _walk(self, group: Element, kind: str, name: str) -> None:
        """`kind` and `name` are the class and the id of the nearest element that matters."""
        for child in group:
            if child.tag == "g":
                classes, own = child.get("class", "").split() or [""], child.get("id", "")
                if classes[0] == "measure":
                    self._bar = int(own[1:])
                if own.startswith("to-"):
                    self._joins.append((classes[0], *own.split("-")[1:]))
                elif classes[0] == "notehead":
                    self._walk(child, kind, name)
                elif "placeholder" not in classes:
                    self._walk(child, classes[0], own)
            elif child.tag == "use":
                self._glyph(child, kind, name)
            elif child.tag == "text":
                self._text(child, kind, name)
            elif child.tag in _SHAPES:
                if kind == "staff":
                    ends = _numbers(child.get("d"))
                    self._bars[self._bar] += [self._place(*ends[:2]), self._place(*ends[2:4])]
                self._shapes.append(tostring(child, "unicode").strip())

    def _glyph(self, use: Element, kind: str, name: str) -> None:
        transform, outline = use.get("transform", ""), self._glyphs.get(use.get("href", ""), "")
        self._shapes.append(
            f'<path stroke="none" transform="{transform} scale(1,-1)" d="{outline}"/>'
        )
        if kind in ("note", "rest") and name in self._mei.drawn:
            x, y = self._place(*_numbers(transform)[:2])
            self._points.setdefault(name, (x + _HALF_HEAD, y))
        elif kind in _SIGNATURE_WIDTHS and len(self._bars) == 1 and not self._points:
            right = self._place(*_numbers(transform)[:2])[0] + _SIGNATURE_WIDTHS[kind]
            self._signature_right = max(self._signature_right, right)

    def _text(self, element: Element, kind: str, name: str) -> None:
        spans = [span for span in element.iter("tspan") if span.text and not len(span)]
        if not (text := "".join(span.text or "" for span in spans).translate(_SIGNS).strip()):
            return
        size = min(_numbers(span.get("font-size", "400"))[0] for span in spans) / SPACE
        size = min(size, _LARGEST_SIZE)  # the engraver enlarges all that is over tablature
        x, y = self._place(float(element.get("x", 0)), float(element.get("y", 0)))
        anchor = {"middle": 0.5, "end": 1.0}.get(element.get("text-anchor", ""), 0.0)
        label = Label(x, y, text, size, anchor, kind in ("tempo", "harm", "dynam", "fing"))
        if kind == "note" and name in self._mei.drawn:
            self._points[name] = x, (middle := y - size / 3)
            fret = self._mei.drawn[name].fret
            label = Label(x, middle + 0.36 * _FRET_SIZE, fret, _FRET_SIZE, 0.5, True, fret=True)
        elif kind == "dir" and name.startswith("b") and (note := self._points.get(name[1:])):
            label = Label(self._arrow(note, y), y, text, _WORDS_SIZE, 0.5, True)
        elif kind == "dir" and name.startswith("t") and (note := self._points.get(name[1:])):
            label = Label(note[0], y, text, _FRET_SIZE, 0.5, italic=True)
        elif kind in ("dir", "dynam", "mNum"):
            label = label._replace(size=min(size, _WORDS_SIZE), italic=True)
        self._labels.append(label)

    def _join(self, kind: str, start: str, stop: str) -> None:
        """Draw a slide or a slur between two fret numbers, which the engraver would miss."""
        x, y = self._points[start]
        to_x = self._points.get(stop, (x + 4, y))[0] * SPACE - self._x
        x, y = x * SPACE - self._x, y * SPACE - self._y
        shape = f"M{x + 60} {y - 130} Q{(x + to_x) / 2} {y - 300} {to_x - 60} {y - 130}"
        if kind == "gliss":
            before, after = (self._mei.drawn[name].head for name in (start, stop))
            rise = -70 if before and after and after.number < before.number else 70
            shape = f"M{x + 190} {y + rise} L{to_x - 190} {y - rise}"
        self._shapes.append(f'<path fill="none" stroke-width="24" d="{shape}"/>')

    def _arrow(self, note: tuple[float, float], words_y: float) -> float:
        """Draw a bend's arrow from a fret number up to its words. Return its tip's x."""
        x, y = (note[0] + 1) * SPACE - self._x, note[1] * SPACE - self._y
        tip_x, tip_y = x + 0.6 * SPACE, (words_y + 0.3) * SPACE - self._y
        self._shapes.append(
            f'<path fill="none" stroke-width="22" d="M{x} {y} Q{tip_x} {y} {tip_x} {tip_y + 99}"/>'
            f'<path d="M{tip_x} {tip_y} l60 170 h-120 z"/>'
        )
        return self._place(tip_x, tip_y)[0]

    def _place(self, x: float, y: float) -> tuple[float, float]:
        return (x + self._x) / SPACE, (y + self._y) / SPACE


def _numbers(text: str | None) -> list[float]:
    return [float(number) for number in _NUMBER.findall(text or "")]
