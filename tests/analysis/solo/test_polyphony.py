"""With the model that hears chords. These plain tones are unlike what our networks learned on."""

import numpy as np
import pytest

from tests.synth import RATE, mix, tone
from tutor_app.analysis.solo.activations import KEYS, LOWEST_MIDI
from tutor_app.analysis.solo.notes import transcribe
from tutor_app.analysis.solo.strums import name_chord

pytestmark = pytest.mark.usefixtures("chord_model")
SHAPES = {
    "G:maj": (43, 47, 50, 55, 59, 67),
    "A:min": (45, 52, 57, 60, 64),
    "D:7": (50, 57, 60, 66),
    "C:maj": (48, 52, 55, 60, 64),
}


def strum(middle_s, keys, seconds, *, string_s=0.008):
    first_s = middle_s - string_s * (len(keys) - 1) / 2
    return [(first_s + string_s * i, tone(key, seconds, decay=3) / 2) for i, key in enumerate(keys)]


def begun_near(notes, time_s):
    return [note for note in notes if abs(note.onset_s - time_s) < 0.05]


@pytest.mark.parametrize(
    ("keys", "name"),
    [
        ((40, 47, 52), "E:5"),
        ((52, 55, 60), "C:maj"),
        ((45, 52, 55, 60), "A:min7"),
        ((50, 57, 62, 67), "D:sus4"),
        ((47, 53, 62), "B:dim"),
        ((60, 61, 62, 63, 66), "N"),
        ((), "N"),
    ],
)
def test_a_chord_is_named_from_its_keys(keys, name):
    sounding = np.where(np.isin(LOWEST_MIDI + np.arange(KEYS), keys), 0.7, 0.1)
    assert name_chord(sounding)[0] == name


def test_quiet_and_slurred_notes_of_a_bowed_line_are_found():
    line, gains = [67, 69, 71, 72, 71, 74], [1, 1, 0.15, 0.15, 1, 1]
    bowing = {"decay": 0, "attack_s": 0.08, "curve": lambda t: 0.25 * np.sin(36 * t)}
    starts_s = 0.2 + 0.4 * np.arange(6)
    played = zip(starts_s, line, gains, strict=True)
    heard = transcribe(mix([(t, gain * tone(m, 0.43, **bowing)) for t, m, gain in played]), RATE)
    assert [note.midi for note in heard.notes] == pytest.approx(line, abs=0.08)
    assert [note.onset_s for note in heard.notes] == pytest.approx(starts_s, abs=0.05)
    assert not heard.strums


def test_noise_and_knocks_are_neither_notes_nor_strums():
    noise = np.random.default_rng(0).normal(0, 0.05, RATE).astype(np.float32)
    knock = noise[:3200] * np.exp(-np.arange(3200) / 300) * 4
    heard = transcribe(mix([(0.2, knock), (0.6, knock), (1, noise)]), RATE)
    assert not heard.notes and not heard.strums
    assert {part.doubt for part in heard.unjudged} == {"noise"}


@pytest.mark.parametrize("samples", [0, 300, 1000])
@pytest.mark.parametrize("value", [0.0, 0.5, np.nan])
def test_nothing_gives_no_notes(samples, value):
    heard = transcribe(np.full(samples, value, np.float32), RATE)
    assert heard.polyphonic and not (heard.notes or heard.strums)
