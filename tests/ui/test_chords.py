"""Reading and correcting chords, through the real window."""

from PySide6.QtCore import QPoint, Qt

from tutor_app.music.chords import ChordSpan, Harmony, Key, KeySpan, parse_chord
from tutor_app.music.song_state import Loop, SongState
from tutor_app.practice.snapshot import Replay
from tutor_app.practice.songs.chord_chart import ChordChart

CHORDS = tuple(
    ChordSpan(50 * index, 50 * index + 50, parse_chord(name), confidence)
    for index, (name, confidence) in enumerate([("F", 1), ("Bb", 0.4), ("F", 1), ("C7", 1)])
)
CHART = ChordChart.of(Harmony(CHORDS, (KeySpan(0, 200, Key(5)),)), 200)


def test_the_key_and_the_present_and_next_chords_follow_the_playhead_round_a_loop(staged):
    display = staged.window.timeline.chords

    def shown(**changes):
        staged.stage(**changes)
        return display.heading, *(one and one.label for one in (display.present, display.coming))

    assert shown(chart=None) == ("Finding the chords…", None, None)
    assert shown(chart=CHART, position_s=49.5) == ("Key: F major", "F", "B♭?")
    assert shown(position_s=160.0) == ("Key: F major", "C7", None)
    assert shown(state=SongState(loop=Loop(100, 200), looping=True))[1:] == ("C7", "F")
    staged.press("Ctrl+3")
    assert not display.isVisible()
    staged.press("Ctrl+3")
    assert display.isVisible()
    staged.stage(replay=Replay(staged.take(1), staged.waveform, with_backing=True))
    assert not display.isVisible()  # a take has its own clock


def test_a_chord_is_corrected_from_the_zoomed_lane_and_a_slip_is_explained(staged):
    staged.stage(chart=CHART, position_s=150.0)
    staged.press("Ctrl+=")
    lane = staged.window.timeline.lane
    staged.click(lane, pos=(at := QPoint(lane.width() // 4, 10)))
    staged.session.seek.assert_called_with(100)
    staged.qtbot.mouseDClick(lane, Qt.MouseButton.LeftButton, pos=at)
    dialog = staged.dialog
    assert dialog.name.text() == "F"
    staged.qtbot.keyClicks(dialog.name, "H7\r")
    assert "H7" in dialog.problem.text() and dialog.isVisible()
    dialog.name.setText("dm7")
    dialog.where.setCurrentText("Every F in the song")
    dialog.accept()
    staged.session.correct_chords.assert_called_once_with([(0, 50), (100, 150)], parse_chord("Dm7"))


def test_the_key_is_corrected(staged):
    staged.stage(chart=CHART)
    staged.press("Shift+Q")
    assert staged.dialog.key.currentText() == "F major"
    staged.dialog.key.setCurrentText("D minor")
    staged.dialog.accept()
    staged.session.correct_key.assert_called_once_with(Key(2, minor=True))
