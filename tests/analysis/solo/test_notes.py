import numpy as np
import pytest

from tests.synth import RATE, mix, tone
from tutor_app.analysis.solo.notes import transcribe
from tutor_app.demo import room as demo_room
from tutor_app.demo import tune as demo_tune


@pytest.fixture(params=["one model", "both models"])
def notes_of(request):
    """A single line is heard as exactly with the model for chords as without."""
    if request.param == "both models":
        request.getfixturevalue("chord_model")
    return lambda *sounds: transcribe(mix(sounds), RATE).notes


@pytest.mark.parametrize(
    ("line", "step_s", "shape", "within_ms"),
    [
        ([60, 62, 62, 62, 74, 62, 61, 60], 0.25, {"decay": 4}, 3),
        ([69, 71, 72, 74, 76, 77, 76, 74, 72, 71], 0.1, {}, 4),
        ([28, 28, 33, 31, 40, 28], 0.4, {"decay": 3}, 10),
        ([91, 93, 95, 96, 96], 0.3, {"decay": 4}, 3),
        ([55, 57, 57, 58, 62], 0.4, {"decay": 0, "attack_s": 0.04}, 12),
    ],
    ids=["plucked", "fast", "bass", "high", "tongued"],
)
def test_each_note_is_found_at_its_onset(notes_of, line, step_s, shape, within_ms):
    starts_s = 0.2 + step_s * np.arange(len(line))
    notes = notes_of(*((t, tone(m, step_s, **shape)) for t, m in zip(starts_s, line, strict=True)))
    assert [note.midi for note in notes] == pytest.approx(line, abs=0.03)
    assert [note.onset_s for note in notes] == pytest.approx(starts_s, abs=within_ms / 1000)
    assert all(note.attacked and note.steady and not note.doubt for note in notes)


@pytest.mark.parametrize(("cents", "hz", "seconds"), [(20, 5, 0.6), (50, 6.5, 1), (80, 5.5, 1.5)])
def test_vibrato_is_one_note_at_its_centre(notes_of, cents, hz, seconds):
    wave = tone(64, seconds, decay=0, curve=lambda t: cents / 100 * np.sin(2 * np.pi * hz * t))
    (note,) = notes_of((0.2, wave))
    assert note.midi == pytest.approx(64, abs=0.04)
    assert note.steady


@pytest.mark.parametrize(("semitones", "seconds"), [(2, 0.15), (1, 0.2), (7, 0.3), (-5, 0.5)])
def test_a_bend_or_slide_has_two_ends_in_tune_and_one_attack(notes_of, semitones, seconds):
    bend = tone(62, 1.4, curve=lambda t: semitones * np.clip((t - 0.4) / seconds, 0, 1))
    notes = notes_of((0.2, bend))
    assert [note.midi for note in notes] == pytest.approx([62, 62 + semitones], abs=0.04)
    assert [note.attacked for note in notes] == [True, False]


def test_a_scoop_and_a_fall_belong_to_their_note(notes_of):
    def curve(t):
        return -2 * np.clip(1 - t / 0.12, 0, 1) - 20 * np.clip(t - 0.6, 0, 1)

    (note,) = notes_of((0.2, tone(60, 0.8, curve=curve)))
    assert (note.onset_s, note.midi) == (pytest.approx(0.2, abs=0.005), pytest.approx(60, abs=0.04))


def test_a_siren_is_not_judged_for_pitch(notes_of):
    assert not any(note.steady for note in notes_of((0.2, tone(60, 1, curve=lambda t: 4 * t))))


@pytest.mark.parametrize("chord", [(60, 64, 67), (40, 47, 52), (57, 60, 64, 67), (64, 67), None])
def test_without_their_model_chords_are_marked_and_not_judged_like_noise(chord):
    noise = np.random.default_rng(0).normal(0, 0.05, RATE).astype(np.float32)
    middle = sum(tone(midi, 1) for midi in chord) if chord else noise
    heard = transcribe(mix([(0.1, tone(69, 0.4)), (0.7, middle), (2, tone(71, 0.4))]), RATE)
    assert [round(note.midi) for note in heard.notes if not note.doubt] == [69, 71]
    doubts = {part.doubt for part in (*heard.notes, *heard.unjudged)} - {None}
    assert doubts == {"chord" if chord else "noise"}


@pytest.mark.parametrize("with_mic", [False, True])
@pytest.mark.parametrize("residue", [0.1, 0.01])
def test_residue_of_the_backing_is_no_note_but_a_soft_player_is(residue, with_mic):
    bass = mix([(0.5 * i, tone(45 + i % 5, 0.5)) for i in range(12)], 6)
    backing = demo_tune.backing(RATE)[:, : 6 * RATE] / 2 + bass
    scene = demo_room.Scene(RATE, latency_s=0)
    bleed = demo_room.play(scene, solo=np.zeros(1), backing=backing).mic[0]
    for player, expected in ((0, []), (mix([(2, tone(76, 0.5) / 3)], 6), [76])):
        mic = bleed + player if with_mic else None
        heard = transcribe(residue * bleed + player, RATE, backing=backing, mic=mic)
        assert [round(note.midi) for note in heard.notes] == expected
        assert expected or not (heard.unjudged or heard.pitch.hz.any())


def test_a_quick_note_in_unison_with_the_backing_is_unheard_and_not_left_out():
    unison = 0.7, tone(64, 0.15)
    player = mix([(0.2, tone(61, 0.5)), unison, (0.85, tone(70, 0.5))], 1.5)
    heard = transcribe(player, RATE, backing=mix([unison], 1.5))
    assert [round(note.midi) for note in heard.notes] == [61, 70]
    assert [part.doubt for part in heard.unjudged if part.start_s < 0.78 < part.stop_s] == [
        "unheard"
    ]


@pytest.mark.parametrize("samples", [0, 1, 300, 1000, RATE])
@pytest.mark.parametrize("value", [0.0, 0.5, np.nan])
def test_nothing_gives_no_notes(samples, value):
    sound = np.full(samples, value, np.float32)
    assert transcribe(sound, RATE, backing=sound[:10]).notes == ()
