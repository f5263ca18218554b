from tutor_app.music.parts import PartNote, Pin, Target
from tutor_app.music.song_state import Loop, SongState
from tutor_app.practice.feedback.views import TargetView, TutorView

NOTES = tuple(PartNote(start_s, start_s + 0.5, 60 + start_s) for start_s in range(20))


def stage_target(staged, fits=True, **view):
    target = TargetView("Teacher", (), 0, 0.0, 0, 0.0, Target("", NOTES, fits=fits), **view)
    staged.stage(tutor=TutorView(target=target))


def test_the_roll_shows_the_coming_notes_in_the_key_and_round_the_loop(staged):
    staged.press("F4")
    stage_target(staged)
    staged.stage(position_s=10.0, state=SongState(loop=Loop(8, 12), looping=True, semitones=2))
    roll = staged.window.tabs.target_roll.roll
    seen = [(note.start_s, note.number) for note in roll.notes_in_view()]
    assert seen == [(-1, 71), (0, 72), (1, 73), (2, 70), (3, 71), (4, 72)]
    before = roll.grab().toImage()
    staged.stage(position_s=10.1)
    assert roll.isVisible() and roll.grab().toImage() != before


def test_a_part_that_does_not_fit_can_be_pinned_or_vouched_for(staged):
    stage_target(staged, fits=False, bar_numbers=(1, 16), pins=(Pin(2, 3.0),))
    staged.press("F4")
    staged.press("Ctrl+T")
    dialog = staged.dialog
    assert staged.window.tabs.current == "part"
    assert "does not seem to fit" in dialog.place.text()
    dialog.bar.setValue(9)
    for button in (dialog.pin, dialog.unpin, dialog.trust):
        staged.click(button)
    staged.session.pin_target_bar.assert_called_once_with(9)
    staged.session.unpin_target.assert_called_once()
    staged.session.trust_target.assert_called_once()
