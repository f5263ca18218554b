from dataclasses import replace
from functools import cache

import pytest
from PySide6.QtCore import QPoint, Qt

from tests.scores.writing import BACK, note, read, score
from tutor_app.music.parts import TargetPart
from tutor_app.practice.feedback.part_page import Heard, PartPage, order_for
from tutor_app.scores.engraving.engraver import engrave
from tutor_app.scores.engraving.lines import Style
from tutor_app.ui.notation.view import NotationView

LEFT, BAR_S = Qt.MouseButton.LeftButton, 2
ROWS, ONE_ROW = 320, 140


@cache
def page():
    """Twelve bars, played twice."""
    bar = "".join(note(name, 1) for name in "CDEF")
    part = TargetPart.of("x", read(score(*[bar] * 11, bar + BACK)))
    return PartPage(part, engrave(order_for(part, 0, 0, Style(80))))


@pytest.fixture
def view(styled, qtbot):
    view = NotationView()
    qtbot.addWidget(view)
    return view


def show(view, height, loop=range(0)):
    view.resize(960, height)
    view.show_page(page(), 12, loop, bool(loop))
    view.follow(loop.start * BAR_S, False)


def in_view(view):
    return [
        bar
        for bar, x, y, width, height in view.bar_boxes()
        if x >= -1 and x + width <= view.width() + 1 and y >= -8 and y + height <= view.height()
    ]


def middle(view, bar):
    _, x, y, width, height = next(box for box in view.bar_boxes() if box[0] == bar)
    return QPoint(round(x + width / 2), round(y + height / 2))


@pytest.mark.parametrize("height", [ROWS, ONE_ROW])
@pytest.mark.parametrize("loop", [range(0), range(2, 4), range(3, 22)])
def test_this_bar_and_the_next_are_in_view_through_repeats_and_loops(view, height, loop):
    show(view, height, loop)
    bars = 2 * list(loop) or list(range(24))
    for bar, following in zip(bars, [*bars[1:], bars[-1]], strict=True):
        for frame in range(20):
            view.follow((bar + frame / 20) * BAR_S, True)
            assert frame != 10 or {bar, following} <= set(in_view(view))


@pytest.mark.parametrize("height", [ROWS, ONE_ROW])
def test_a_click_goes_to_that_pass_and_a_drag_loops_whole_bars(view, qtbot, height):
    show(view, height)
    while view.follow(13 * BAR_S, True):
        pass
    with qtbot.waitSignal(view.sought) as sought:
        qtbot.mouseClick(view, LEFT, pos=(place := middle(view, 14)))
    view.follow(*sought.args, False)
    assert (sought.args, middle(view, 14)) == ([14 * BAR_S], place)
    with qtbot.waitSignal(view.loop_drawn) as looped:
        qtbot.mousePress(view, LEFT, pos=middle(view, 15))
        qtbot.mouseMove(view, middle(view, 13))
        qtbot.mouseRelease(view, LEFT, pos=middle(view, 13))
    assert looped.args == [13 * BAR_S, 16 * BAR_S]


def test_each_outcome_has_a_shape_of_its_own(view):
    show(view, ROWS)
    shapes = set()
    for outcome in (None, "right", "wrong", "missed", "not judged"):
        view.show_marks(page().marks([Heard(2.5, 62, outcome)] if outcome else []))
        image = view.grab().toImage()
        mono = image.convertToFormat(
            image.Format.Format_Mono, Qt.ImageConversionFlag.ThresholdDither
        )
        shapes.add(bytes(mono.constBits()))
    assert len(shapes) == 5


def test_marks_find_their_notes_in_a_part_that_was_cut_slowed_nudged_and_transposed():
    part = page().part
    slow = part.placed.transposed(3).retimed(lambda time_s: 1.5 * time_s)
    part = replace(part, placed=replace(slow, bars=slow.bars[10:]), nudge_s=1.0, semitones=-1)
    order = order_for(part, 0, 0, Style(80))
    marks = PartPage(part, engrave(order)).marks([Heard(1 + 1.5 * 25, 64 + 2 - 12, "wrong")])
    assert order.semitones == 2
    assert [(m.note.bar, m.note.share, m.outcome) for m in marks[0]] == [(2, 0.5, "wrong")]
