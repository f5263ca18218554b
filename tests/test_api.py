"""The public library."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soxr

import tutor_app
from tests.helpers import level_db, noise, read, tone, write
from tutor_app.demo import room as demo_room

RATE = 16_000
SOUND = noise(1, RATE, channels=2)


@pytest.fixture(scope="module")
def played():
    return demo_room.play(demo_room.Scene(RATE, reverb_s=0.1), seconds=8)


def test_plain_arrays_at_two_rates_are_cleaned_and_left_as_they_were(played):
    mic = played.mic[0].astype(float)
    backing = soxr.resample(played.backing.T, RATE, 22_050).T
    result = tutor_app.clean(mic, backing, RATE, backing_rate=22_050)
    assert (result.audio.shape, result.audio.dtype) == (mic.shape, np.float32)
    assert result.delay_ms == pytest.approx(played.delay_samples / RATE * 1000, abs=1)
    assert level_db(result.audio - played.solo) < level_db(mic - played.solo) - 10
    assert np.array_equal(mic, played.mic[0])


def test_notes_come_with_their_times_and_pitches():
    rest = np.zeros(RATE // 4)
    audio = np.concatenate([rest, tone(440, 0.5, RATE), rest, tone(330, 0.5, RATE), rest])
    notes = tutor_app.read_notes(audio, RATE)
    assert [note.midi for note in notes] == pytest.approx([69, 64.02], abs=0.05)
    assert [note.onset_s for note in notes] == pytest.approx([0.25, 1], abs=0.03)
    assert [note.offset_s for note in notes] == pytest.approx([0.75, 1.5], abs=0.1)
    assert tutor_app.read_notes(rest, RATE) == []


@pytest.mark.parametrize(
    ("audio", "rate", "words"),
    [
        (SOUND.T, RATE, "transposing"),
        (SOUND.astype(np.int16), RATE, "floats"),
        ("take.wav", RATE, "floats"),
        ([[0.0, 0.0], [0.0]], RATE, "one length"),
        ([], RATE, "empty"),
        (SOUND, 44.1, "whole Hz"),
        (SOUND, None, "whole Hz"),
        (SOUND, 0, "sample rate of 0"),
    ],
)
def test_bad_input_is_named(audio, rate, words):
    with pytest.raises(tutor_app.WoodshedError, match=words):
        tutor_app.clean(audio, SOUND, rate)
    with pytest.raises(tutor_app.WoodshedError, match=words):
        tutor_app.read_notes(audio, rate)


def test_the_manuals_example_runs_without_qt_and_the_import_alone_loads_nothing(played, tmp_path):
    manual = (Path(__file__).parents[1] / "docs/python.md").read_text(encoding="utf-8")
    assert all(f"`{name}" in manual for name in tutor_app.__all__)
    write(tmp_path / "mic.wav", played.mic, RATE)
    write(tmp_path / "song.wav", played.backing, RATE)
    code = (
        "import sys, tutor_app; assert 'numpy' not in sys.modules\n"
        + re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1]
        + "assert not {'PySide6', 'sounddevice'} & set(sys.modules)"
    )
    said = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert said.count("MIDI") > 3
    assert read(tmp_path / "solo.wav").shape == (1, played.mic.shape[1])
