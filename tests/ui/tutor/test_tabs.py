"""The tutor's tabs in the real window, on a real session with staged takes."""

import csv
import re
from dataclasses import replace

import mido
import pytest
from PySide6.QtCore import QPoint, Qt

from tests.practice.staging import D5, GRID, score_file, stage_take
from tests.ui.pixels import stale_pixels
from tests.ui.test_standards import NASTY, as_shown, controls
from tutor_app.music.note_names import Naming
from tutor_app.practice.snapshot import Mode


@pytest.fixture
def user(start, tmp_path):
    stage_take(tmp_path / "home", section="Bridge", speeds=(0.7, 0.8), name=NASTY)
    stage_take(tmp_path / "home", flat_cents=24, rush_ms=45)
    user = start()
    user.session.configure(method="sbw")
    user.wait(lambda now: now.tutor.reports and not now.tutor.busy)
    assert user.window.tabs.bar.tabText(2) == "Feedback •"
    user.press("F7")
    user.window.draw_frame()
    yield user
    assert user.session.log_path.read_text() == ""


def test_a_note_is_explained_and_heard_and_advice_loops_its_passage_slower(user):
    panel = user.window.tabs.feedback
    index, judged = next(
        (i, n) for i, n in enumerate(panel.report.feedback.notes) if n.number == D5
    )
    panel.roll.scroll_to(judged.note.onset_s)
    user.click(
        panel.roll.viewport(), pos=QPoint(round(panel.roll.roll.x(judged.note.onset_s + 0.1)), 60)
    )
    assert panel.footer.text() == "D5 in bar 2: a chord tone, 24 cents flat, on time"
    now = user.wait(lambda now: now.replay and now.mode is Mode.STOPPED)
    assert now.position_s == pytest.approx(judged.note.offset_s)
    user.window.frame_timer.stop()
    assert stale_pixels(user.window) == 0  # the playhead has left no trail
    panel.roll.setFocus()
    user.press("Right")
    assert panel.roll.selected == index + 1

    assert panel.advice.summary.text() == f"Score {panel.report.feedback.summary.score}"
    assert panel.advice.rows[0].text.text() == "You rush by 45 ms in bars 9 to 12."
    assert not panel.advice.rows[2].isVisible()
    user.click(panel.advice.rows[0].loop)
    now = user.wait(lambda now: now.mode is Mode.PLAYING and not now.replay)
    loop = now.state.active_loop
    assert (loop.start_s, loop.stop_s) == pytest.approx((GRID.bar_start_s(9), GRID.bar_start_s(13)))
    assert now.state.speed == 0.75 and now.resting
    user.press("Y")
    user.wait(lambda now: now.state.active_loop != loop)
    user.press("L")
    assert user.wait(lambda now: not now.state.looping).state.speed == 1


def test_feedback_is_shared_as_a_one_page_pdf_as_midi_and_as_csv(user, tmp_path):
    panel = user.window.tabs.feedback
    for action, name in zip(panel.menu.actions(), ("a.pdf", "a.mid", "a.csv"), strict=True):
        action.trigger()
        user.choose_file(tmp_path / name)
        user.wait(lambda now, name=name: (tmp_path / name).exists())
    page = (tmp_path / "a.pdf").read_bytes()
    assert page.startswith(b"%PDF") and len(re.findall(rb"/Type\s*/Page\b", page)) == 1
    keys = [each.note for each in mido.MidiFile(tmp_path / "a.mid") if each.type == "note_on"]
    assert keys == [note.number for note in panel.report.feedback.notes]
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert [float(row["cents"]) for row in rows if row["name"] == "D5"] == pytest.approx(
        [-24] * 12, abs=1
    )

    raw = panel.report.take.folder / "raw.wav"
    before = raw.read_bytes()
    user.session.save_export(panel.report.take, raw, b"")
    user.wait(lambda now: any("part of a take" in banner.text for banner in now.banners))
    assert raw.read_bytes() == before


def test_a_target_is_chosen_and_moved_in_its_dialog(user, tmp_path):
    panel = user.window.tabs.feedback
    user.press("F7")
    user.click(panel.target)
    dialog = user.dialog
    user.click(dialog.from_file)
    user.choose_file(score_file(tmp_path / "part.mid"))
    user.wait(lambda _: panel.advice.verdicts.text() == "94 right" and dialog.bar_later.isEnabled())
    assert dialog.track.currentText() == "Guitar"
    user.click(dialog.bar_later)
    user.wait(
        lambda _: "wrong" in panel.advice.verdicts.text() and "in bar 2" in dialog.place.text()
    )
    user.click(dialog.fit)
    user.wait(lambda _: panel.advice.verdicts.text() == "94 right")
    assert all(each.accessibleName() and each.toolTip() for each in controls(dialog))
    dialog.close()


def test_progress_compare_and_the_tuner_show_their_figures_and_fit_a_small_screen(user):
    tabs = user.window.tabs
    user.press("F9")
    user.wait(lambda _: tabs.progress.score.points)
    assert tabs.progress.score.points == [("Take 2", tabs.feedback.report.feedback.summary.score)]
    assert dict(tabs.progress.speed.points)["Bridge"] == pytest.approx(80)
    user.qtbot.keyClicks(tabs.progress.excerpt, "Br")
    assert [ms for _, ms in tabs.progress.timing.points] == pytest.approx([45], abs=1)
    user.qtbot.keyClick(tabs.progress.at_speed, Qt.Key.Key_Up)
    assert tabs.progress.score.points == [(NASTY, 100)]

    user.press("F8")
    left, right = tabs.compare.sides
    user.wait(lambda _: left.roll.report and right.roll.report)
    assert (left.chooser.currentText(), right.chooser.currentText()) == (NASTY, "Take 2")
    assert right.roll.roll.start_s == pytest.approx(GRID.bar_start_s(9), abs=0.3)
    right.roll.horizontalScrollBar().setValue(round(1000 * GRID.bar_start_s(10)))
    song_s = left.roll.report.passes[0].song_s(left.roll.roll.start_s)
    assert song_s == pytest.approx(GRID.bar_start_s(10), abs=0.01)
    user.qtbot.keyClick(left.chooser, Qt.Key.Key_Up)
    user.wait(lambda _: left.roll.report is right.roll.report)

    user.press("F6")
    user.window.draw_frame()
    tabs.tuner.a4.setValue(442)
    user.qtbot.keyClick(tabs.tuner.key, Qt.Key.Key_Down)
    user.wait(lambda now: now.settings.naming == Naming(442, "B♭") and tabs.tuner.adopt.isVisible())
    tabs.tuner.needle.show_pitch(70.0, Naming(442, "B♭"), "")
    assert tabs.tuner.needle.in_tune
    assert (tabs.tuner.needle.name, tabs.tuner.needle.caption) == ("C5", "8 cents flat")

    shown = []
    for mode in (Mode.PLAYING, Mode.STOPPED):
        tabs.tuner.show_snapshot(replace(user.session.snapshot(), mode=mode))
        shown.append((round(tabs.tuner.a4.value()), tabs.tuner.reference.text()))
    assert shown[0] == (440, "Following the song's tuning")
    assert shown[1][0] == 442 and re.fullmatch("The song is [78] cents lower", shown[1][1])

    for keys in ("F6", "F7", "F8", "F9"):
        user.press(keys)
        user.window.draw_frame()
        user.window.grab()
        needed = user.window.minimumSizeHint()
        assert needed.width() <= 1280 and needed.height() <= 660
    assert all(each.accessibleName() and as_shown(each.toolTip()) for each in controls(user.window))
