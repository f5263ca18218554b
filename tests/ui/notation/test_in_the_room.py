"""A score with a repeat, played with mistakes in the demo room."""

import re

from tests.scores.writing import BACK, band, note
from tests.synth import mix, tone
from tests.ui.conftest import RoomUser
from tutor_app.demo.card import DemoCard
from tutor_app.demo.room import Scene

RATE = 16_000
NAMES = ["E", "G", "A", "C5", "D5", "B", "G", "F"]
PLAYED = [64, 67, 69, 72, 74, 70, 67, 65, 64, 67, 68, 72, 74, 71, None, 65]
PLANTED = {(2, 0.25): "wrong", (3, 0.5): "wrong", (4, 0.5): "missed"}
"""By the played bar, after one of rest, and the share of it."""


def outcomes(view):
    return {(m.note.bar, m.note.share): m.outcome for line in view.marks.values() for m in line}


def slips(view):
    return {place: outcome for place, outcome in outcomes(view).items() if outcome != "right"}


def test_planted_slips_and_no_others_are_marked_on_the_right_pass(styled, qtbot, tmp_path):
    first, second = ("".join(note(name, 1) for name in NAMES[at : at + 4]) for at in (0, 4))
    start = '<barline location="left"><repeat direction="forward"/></barline>'
    bass = "".join(note(name, 1) for name in ("C3", "G2", "A2", "E3"))
    parts = {"Lead": [note(None), start + first, second + BACK], "Bass": [bass] * 3}
    (path := tmp_path / "tune.musicxml").write_text(band(parts))
    sounds = [
        (2 + i / 2, tone(key, 0.45, decay=3, rate=RATE)) for i, key in enumerate(PLAYED) if key
    ]
    card = DemoCard(Scene(RATE, reverb_s=0.2), solo=mix(sounds, 14, rate=RATE), speed=10)
    user = RoomUser(qtbot, tmp_path / "home", card)
    try:
        user.session.open_song(path)
        user.wait(lambda now: now.tutor.page and now.method == "live" and now.tutor.song_a4_hz)
        view = user.window.tabs.notation.view
        user.press("R")
        for until_s in range(1, 11):  # the room waits for the marks, as it would in real time
            user.wait(lambda now, until_s=until_s: now.position_s >= until_s - 0.1)
            user.session.wait_until(lambda now: not now.tutor.busy, 120)
        user.window.refresh()
        assert user.session.snapshot().mode.value == "recording"
        assert len(outcomes(view)) >= 12
        assert slips(view).items() <= PLANTED.items() and len(slips(view)) >= 2
        user.wait(lambda now: now.tutor.reports)
        assert (len(outcomes(view)), slips(view)) == (16, PLANTED)
        user.press("F7")
        user.window.refresh()
        user.window.tabs.feedback.export("pdf")
        user.choose_file(pdf := tmp_path / "teacher.pdf")
        user.wait(lambda now: pdf.exists())
        assert len(re.findall(rb"/Type /Page\b", pdf.read_bytes())) == 2
    finally:
        user.quit()
