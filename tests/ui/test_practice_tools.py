"""Loops, speed, markers, passes and pedals, through the real window."""

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication

from tutor_app.music.song_state import Loop, SongState
from tutor_app.practice.snapshot import Mode
from tutor_app.storage.takes.take import Passage
from tutor_app.ui.actions import key_name

LEFT = Qt.MouseButton.LeftButton
BEAT_S = 60 / 104


def drag(user, start, stop, modifier=Qt.KeyboardModifier.NoModifier):
    """Between shares of the waveform's width."""
    view = user.window.timeline.waveform
    first, last = (QPoint(round(share * view.width()), 30) for share in (start, stop))
    user.qtbot.mousePress(view, LEFT, modifier, first)
    user.qtbot.mouseMove(view, last)
    user.qtbot.mouseRelease(view, LEFT, modifier, last)


def test_dragging_makes_a_loop_either_way_and_an_edge_can_be_moved(staged):
    drag(staged, 0.5, 0.25)
    staged.session.seek.assert_not_called()
    assert staged.session.set_loop.call_args.args == pytest.approx((50, 100), abs=0.5)
    assert staged.session.set_loop.call_args.kwargs == {"snap": True}
    staged.stage(state=SongState(loop=Loop(50, 100), looping=True))
    drag(staged, 0.5, 0.75, Qt.KeyboardModifier.ShiftModifier)
    assert staged.session.set_loop.call_args.args == pytest.approx((50, 150), abs=0.5)
    assert staged.session.set_loop.call_args.kwargs == {"snap": False}


def test_the_wheel_zooms_about_the_pointer_and_the_view_follows_the_playhead(staged):
    view = staged.window.timeline.waveform
    at = QPointF(view.width() * 0.75, 30)
    how = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase(0), False
    QApplication.sendEvent(view, QWheelEvent(at, at, QPoint(), QPoint(0, 1200), *how))
    assert view.span_s < 20
    staged.click(view, pos=at.toPoint())
    assert staged.session.seek.call_args.args[0] == pytest.approx(150, abs=0.1)
    staged.stage(position_s=40.0)
    assert view.start_s < 40 < view.start_s + view.span_s
    staged.press("Ctrl+0")
    assert (view.start_s, view.span_s) == (0, 200)


def test_a_pass_can_be_chosen_to_hear_and_to_export(staged):
    passages = tuple(Passage(n * 96_000, 5, 0.7, 0, n + 1, 96_000) for n in range(3))
    staged.stage(takes=(take := staged.take(3, passages=passages),))
    assert staged.window.takes.passes.currentText() == "All 3 passes"
    staged.press("Shift+Right")
    staged.session.replay.assert_called_with(take, 1)
    staged.press("Ctrl+E")
    dialog, chosen = staged.dialog, []
    assert not dialog.line_up.isEnabled()
    dialog.passes.choose(2)
    dialog.line_up.click()
    dialog.chosen.disconnect()
    dialog.chosen.connect(lambda options, _: chosen.append(options))
    dialog.accept()
    assert (chosen[0].pass_number, chosen[0].from_song_start) == (2, True)


def test_a_reversed_loop_or_trainer_is_explained_in_the_options(staged):
    staged.stage(state=SongState(loop=Loop(50, 100)))
    staged.press("Ctrl+P")
    dialog = staged.dialog
    dialog.fields.numbers["End"].setValue(20)
    assert "must end after it starts" in dialog.fields.problem.text()
    dialog.fields.numbers["Up to"].setValue(50)
    assert "cannot be slower" in dialog.fields.problem.text()
    staged.session.set_loop.assert_not_called()
    dialog.fields.numbers["Fine tuning"].setValue(-23)
    staged.session.adjust.assert_called_once_with(cents=-23)
    assert not dialog.fields.problem.text()


def test_every_one_of_several_quick_presses_counts(start):
    user = start()
    for name in ("slower", "slower", "slower", "key_up", "key_up"):
        user.window.action[name].trigger()
    state = user.wait(bool).state
    assert (state.speed, state.semitones) == (0.85, 2)


def test_practice_can_be_set_up_from_the_keys_alone(start):
    user = start()
    user.wait(lambda now: now.state.grid)
    user.press("Space")
    user.wait(lambda now: now.position_s > 1)
    user.press("I")
    from_s = user.wait(lambda now: now.loop_from_s).loop_from_s
    user.wait(lambda now: now.position_s > from_s + 1.5)
    user.press("O")
    loop = user.wait(lambda now: now.state.looping).state.loop
    for end_s in (loop.start_s, loop.stop_s):
        assert end_s == pytest.approx(round(end_s / BEAT_S) * BEAT_S, abs=0.01)
    timeline = user.window.timeline
    for keys, ready in (
        ("Z", lambda now: now.state.speed == 0.95),
        ("Shift+X", lambda now: now.state.semitones == 1),
        ("M", lambda now: now.state.click),
        ("Shift+M", lambda now: now.state.grid.beats_per_bar == 5),
        ("W", lambda now: now.state.markers),
        ("E", lambda now: now.training),
    ):
        user.press(keys)
        user.wait(ready)
    assert timeline.trainer.isVisible() and "→ 100%" in timeline.trainer.text()
    assert timeline.practice.key.text() == "+1"
    user.press("Shift+W")
    user.dialog.name.setText("Verse & <i>")
    user.dialog.accept()
    user.wait(lambda now: now.state.markers[0].name == "Verse & <i>")
    user.press("0")
    user.wait(lambda now: not now.training and (now.state.speed, now.state.shift) == (1, 0))
    assert not timeline.trainer.isVisible()


def test_a_pedal_can_take_any_action_and_is_remembered(start):
    user = start()
    user.press("F1")
    for name, key in (("record", Qt.Key.Key_Down), ("loop", Qt.Key.Key_Z)):
        user.click(user.dialog.buttons[name])
        user.qtbot.keyClick(user.dialog, key)
    assert user.dialog.note.text() == "Slower is now L."
    user.dialog.accept()
    user = start()
    assert [key_name(user.window.action[name]) for name in ("loop", "slower")] == ["Z", "L"]
    user.press("Down")
    user.wait(lambda now: now.mode is Mode.RECORDING)
    user.press("Down")
    user.wait(lambda now: now.mode is Mode.STOPPED)
    user.press("F1")
    user.click(user.dialog.reset)
    assert key_name(user.window.action["record"]) == "R"
    user.dialog.accept()
