import numpy as np
import pytest

from tests.synth import RATE, mix, tone
from tutor_app.analysis.backing.chords import find_harmony
from tutor_app.music.chords import SURE, Harmony, parse_chord


def played(names, *, cents=0, start_s=0.0):
    """A second of each chord, over its root in the bass."""
    sounds = []
    for index, name in enumerate(names.split()):
        classes = parse_chord(name).pitch_classes
        numbers = 36 + classes[0], *(55 + (each - 55) % 12 for each in classes)
        chord = sum(tone(number + cents / 100, 1, harmonics=6) for number in numbers)
        sounds.append((start_s + index, chord))
    return sounds


def names_at(harmony, times_s):
    spans = ((harmony.chord_at(time_s), harmony.key_at(time_s).key) for time_s in times_s)
    return " ".join(span.chord.symbol(key) if span.chord else "N" for span, key in spans)


@pytest.mark.parametrize(
    ("names", "cents", "key"),
    [
        ("G D Em C G D7 G G", 0, "G major"),
        ("Cm Fm G7 Cm A♭ Fm G Cm", -40, "C minor"),
        ("Fm7 B♭7 E♭maj7 A♭maj7 Fm7 B♭7 E♭ E♭", 30, "E♭ major"),
        ("E A Am E D A B7 E", 0, "E major"),
    ],
)
def test_chords_their_changes_and_the_key_are_found_at_any_tuning(names, cents, key):
    harmony = find_harmony(mix(played(names, cents=cents)), RATE)
    assert names_at(harmony, np.arange(8) + 0.5) == names
    assert all(abs(span.start_s - round(span.start_s)) <= 0.1 for span in harmony.chords)
    assert [span.key.name for span in harmony.keys] == [key]


def test_a_change_of_key_is_followed():
    harmony = find_harmony(mix(played("C F G C " * 4 + "E♭ A♭ B♭ E♭ " * 4)), RATE)
    assert [span.key.name for span in harmony.keys] == ["C major", "E♭ major"]
    assert harmony.keys[1].start_s == pytest.approx(16, abs=1)


def test_a_rest_and_a_drum_break_have_no_chord():
    noise = np.random.default_rng(0).normal(0, 0.05, 3 * RATE).astype(np.float32)
    sounds = [*played("C G"), *played("F C", start_s=4), (6, noise), *played("G", start_s=9)]
    assert names_at(find_harmony(mix(sounds), RATE), (1.5, 3, 4.5, 7.5, 9.5)) == "G N F N G"


def test_a_drone_is_no_ground_for_a_sure_chord_or_key():
    harmony = find_harmony(tone(45, 8, decay=0, harmonics=4), RATE)
    assert all(span.confidence < SURE for span in harmony.chords if span.chord)
    assert all(span.confidence < SURE for span in harmony.keys)


@pytest.mark.parametrize(
    "sound",
    [
        np.zeros(0),
        np.zeros(RATE),
        np.random.default_rng(0).normal(0, 0.1, 5 * RATE),
        tone(60, 0.02),
    ],
)
def test_sound_with_no_harmony_has_no_chords_or_key(sound):
    assert find_harmony(sound, RATE) == Harmony()
