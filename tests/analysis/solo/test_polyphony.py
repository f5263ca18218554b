"""With the model that hears chords."""

import numpy as np
import pytest

from tests.synth import RATE, mix, tone
from tutor_app.analysis.solo import notes as sections
from tutor_app.analysis.solo.activations import KEYS, LOWEST_MIDI
from tutor_app.analysis.solo.notes import transcribe
from tutor_app.analysis.solo.strums import name_chord
from tutor_app.music.notes import SURE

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


def test_a_line_between_chords_is_measured_to_the_cent_and_the_chords_to_the_key():
    line = {1.3: 69.2, 1.6: 71.85, 1.9: 74.0, 2.2: 67.1}
    chords = {0.2: (48, 55, 64), 2.8: (53, 60, 69)}
    sounds = [(at_s, tone(midi, 0.3)) for at_s, midi in line.items()]
    sounds += [(at_s, tone(key, 0.8)) for at_s, keys in chords.items() for key in keys]
    heard = transcribe(mix(sounds), RATE)
    alone = [note for note in heard.notes if note.precise]
    assert [note.midi for note in alone] == pytest.approx(list(line.values()), abs=0.03)
    assert [note.onset_s for note in alone] == pytest.approx(list(line), abs=0.004)
    for at_s, keys in chords.items():
        struck = [n for n in heard.notes if abs(n.onset_s - at_s) < 0.02 and n.confidence >= SURE]
        assert sorted(round(note.midi) for note in struck) == list(keys)
        assert [note.offset_s for note in struck] == pytest.approx([at_s + 0.8] * 3, abs=0.1)
    assert len(heard.notes) <= 11  # an overtone may pass for a doubtful note
    assert [one.chord for one in heard.strums] == ["C:maj", "F:maj"]
    in_chord, in_line = np.interp([0.6, 1.45], heard.pitch.times_s, heard.pitch.hz)
    assert (in_chord, in_line) == (0, pytest.approx(445.1, abs=0.5))
    assert heard.polyphonic and not heard.unjudged and not heard.missed_chords


@pytest.mark.parametrize("cents", [0, -40])
def test_strums_are_timed_and_named_in_any_tuning(cents):
    times_s, names = 0.3 + 0.4 * np.arange(8), np.repeat(list(SHAPES), 2)
    sounds = []
    for index, (at_s, name) in enumerate(zip(times_s, names, strict=True)):
        keys = np.add(SHAPES[name], cents / 100)
        sounds += strum(at_s, keys[::-1] if index % 2 else keys, 0.38)
    strums = transcribe(mix(sounds), RATE).strums
    assert [one.onset_s for one in strums] == pytest.approx(times_s, abs=0.02)
    assert [one.chord for one in strums] == list(names)
    assert min(one.confidence for one in strums) >= SURE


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


def test_what_is_left_of_the_backings_chords_is_neither_note_nor_strum():
    backing = mix([part for i in range(5) for part in strum(0.2 + i / 2, SHAPES["A:min"], 0.5)], 3)
    player = mix([(1.45, tone(78, 0.5))], 3)
    heard = transcribe(0.1 * backing + player, RATE, backing=backing, mic=backing + player)
    assert [note.midi for note in heard.notes] == pytest.approx([78], abs=0.03)
    assert heard.notes[0].precise and not heard.strums


def test_noise_and_knocks_are_neither_notes_nor_strums():
    noise = np.random.default_rng(0).normal(0, 0.05, RATE).astype(np.float32)
    knock = noise[:3200] * np.exp(-np.arange(3200) / 300) * 4
    heard = transcribe(mix([(0.2, knock), (0.6, knock), (1, noise)]), RATE)
    assert not heard.notes and not heard.strums
    assert {part.doubt for part in heard.unjudged} == {"noise"}


def test_no_note_is_lost_or_doubled_where_sections_meet(monkeypatch):
    monkeypatch.setattr(sections, "SECTION_S", 2)
    monkeypatch.setattr(sections, "MARGIN_S", 2)
    starts_s, line = 0.4 * np.arange(1, 11), 60 + np.arange(10)
    sound = mix([(t, tone(midi, 0.4)) for t, midi in zip(starts_s, line, strict=True)], 5)
    heard = transcribe(sound, RATE)
    assert [note.onset_s for note in heard.notes] == pytest.approx(starts_s, abs=0.004)
    middles = np.interp(starts_s + 0.2, heard.pitch.times_s, heard.pitch.midi)
    assert middles == pytest.approx(line, abs=0.03)


@pytest.mark.parametrize("samples", [0, 300, 1000])
@pytest.mark.parametrize("value", [0.0, 0.5, np.nan])
def test_nothing_gives_no_notes(samples, value):
    heard = transcribe(np.full(samples, value, np.float32), RATE)
    assert heard.polyphonic and not (heard.notes or heard.strums)
