from tutor_app.music.mix import Fader
from tutor_app.music.song_state import SongState
from tutor_app.practice.feedback.views import TutorView
from tutor_app.practice.snapshot import Mode


def test_the_mixer_shows_and_changes_each_track_even_in_a_take(staged):
    staged.press("Ctrl+Shift+M")
    staged.stage()
    mixer, session = staged.window.tabs.mixer, staged.session
    assert mixer.empty.isVisible()
    mix = Fader("<b>Lead", muted=True), Fader("Bass " * 40, -4)
    staged.stage(
        state=SongState(mix=mix), tutor=TutorView(own_track="<b>Lead"), mode=Mode.RECORDING
    )
    lead, bass = mixer.rows.values()
    assert lead.mine.isChecked() and lead.mute.isChecked() and not bass.mine.isChecked()
    assert bass.figure.text() == "−4 dB" and staged.window.minimumSizeHint().width() <= 1280
    session.set_fader.assert_not_called()
    staged.click(lead.solo)
    session.set_fader.assert_called_with("<b>Lead", soloed=True)
    bass.level.setValue(2)
    session.set_fader.assert_called_with(mix[1].name, level_db=2)
    staged.click(bass.mine)
    session.play_track.assert_called_once_with(mix[1].name)
