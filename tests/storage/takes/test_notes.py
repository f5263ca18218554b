from dataclasses import replace

import numpy as np
import pytest

from tests.storage.documents import edit_json
from tutor_app.music.notes import PITCH_FRAME_S, Note, PitchTrack, Strum, Transcription, Unjudged
from tutor_app.storage.formats.notes import FORMAT
from tutor_app.storage.takes.notes import NOTES, load_notes, save_notes

HEARD = Transcription(
    (Note(np.float32(0.1), 0.5, np.float64(69.123456), attacked=np.False_, doubt="chord"),),
    (Unjudged(0.5, 0.75, "noise"),),
    PitchTrack(np.arange(3) * PITCH_FRAME_S, np.array([np.nan, 69.123, 70]), *np.ones((2, 3))),
    (Strum(0.1, 0.5, "A:min7", 0.75),),
    polyphonic=True,
)


@pytest.fixture
def path(take):
    (path := take.folder / NOTES).unlink(missing_ok=True)
    save_notes(take, HEARD)
    return path


def test_notes_read_back_rounded_and_the_pitch_to_a_cent(take, path):
    heard = load_notes(take)
    assert heard.notes == (Note(0.1, 0.5, 69.1235, attacked=False, doubt="chord"),)
    assert (heard.unjudged, heard.strums, heard.polyphonic) == (HEARD.unjudged, HEARD.strums, True)
    assert heard.pitch.midi == pytest.approx([np.nan, 69.12, 70], nan_ok=True)
    assert heard.pitch.times_s == pytest.approx(HEARD.pitch.times_s)


def test_an_impossible_pitch_is_no_pitch(take, path):
    edit_json(path, pitch_cents=[-1, 6900, 10**400])
    assert load_notes(take).pitch.midi == pytest.approx([np.nan, 69, np.nan], nan_ok=True)


def test_notes_from_another_cleaning_are_not_used(take, path):
    assert load_notes(replace(take, method="live")) is None


@pytest.mark.parametrize(
    "change",
    [
        {"version": FORMAT.version + 1},
        {"notes": [{"onset_s": 0, "offset_s": 1, "midi": 1e9}]},
        {"notes": "none"},
        {"strums": [{"onset_s": 1, "offset_s": 0, "chord": "N", "confidence": 1}]},
        {"without": "pitch_cents"},
    ],
)
def test_newer_impossible_or_damaged_notes_are_not_used(take, path, change):
    edit_json(path, **change)
    assert load_notes(take) is None


def test_notes_are_used_only_by_the_analyser_s_version_that_found_them(take, path):
    save_notes(take, HEARD, 2)
    assert (bool(load_notes(take, 1)), bool(load_notes(take, 2))) == (False, True)
    edit_json(path, version=1, without="analyser_version")
    assert (bool(load_notes(take, 1)), bool(load_notes(take, 2))) == (True, False)
