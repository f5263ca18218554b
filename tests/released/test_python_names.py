"""The five public names of release 0.1.0. They may gain fields and optional parameters."""

import inspect
from dataclasses import fields

import pytest

import tutor_app
from tests.helpers import tone


def test_the_names_are_public():
    assert {"Cleaned", "Note", "WoodshedError", "clean", "read_notes"} <= set(tutor_app.__all__)


@pytest.mark.parametrize(
    ("name", "positional", "keywords"),
    [
        (
            "clean",
            ["mic", "backing", "rate"],
            {"backing_rate": None, "method": "offline", "mics": None, "mic_spacing_cm": 2.14},
        ),
        ("read_notes", ["audio", "rate"], {}),
    ],
)
def test_a_function_keeps_its_signature(name, positional, keywords):
    signature = inspect.signature(getattr(tutor_app, name))
    assert list(signature.bind(*positional).arguments) == positional
    signature.bind(**dict.fromkeys(positional), **keywords)
    assert {key: signature.parameters[key].default for key in keywords} == keywords


def test_clean_returns_its_fields():
    mic = tone(440, 1, 8000)
    cleaned = tutor_app.clean(mic, tone(300, 1, 8000), 8000, method="sbw")
    assert isinstance(cleaned, tutor_app.Cleaned)
    names = {"audio", "delay_ms", "drift_ppm", "angle_deg", "removed_db", "warnings"}
    assert names <= {field.name for field in fields(cleaned)}
    assert (cleaned.audio.shape, cleaned.audio.dtype) == (mic.shape, "float32")
    assert isinstance(cleaned.warnings, tuple)


def test_read_notes_returns_a_list_of_notes():
    notes = tutor_app.read_notes(tone(440, 1, 16_000), 16_000)
    assert (type(notes), [type(note) for note in notes]) == (list, [tutor_app.Note])
    assert (notes[0].onset_s, notes[0].offset_s, notes[0].midi) == pytest.approx(
        (0, 1, 69), abs=0.1
    )
    assert tutor_app.Note(onset_s=0.0, offset_s=1.0, midi=69.0).midi == 69


def test_bad_input_raises_the_one_error():
    with pytest.raises(tutor_app.WoodshedError):
        tutor_app.read_notes([], 16_000)
