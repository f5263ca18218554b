import json

import numpy as np
import pytest
import soundfile

from tests.synth import RATE, band
from tutor_app.cli.entry import main


@pytest.fixture
def analyse(tmp_path, capsys):
    def run(sound, *options):
        soundfile.write(tmp_path / "song.wav", sound, RATE)
        assert main(["analyse", str(tmp_path / "song.wav"), *options]) == 0
        return capsys.readouterr().out

    return run


def test_a_band_s_beats_bars_and_chords_are_printed(analyse):
    sound = band(0.5 + np.arange(17) / 2, first=1)
    found = json.loads(analyse(sound, "--json"))
    times_s, places = zip(*found["beats"], strict=True)
    assert times_s == pytest.approx(0.5 + np.arange(17) / 2, abs=0.003)
    assert places == (4, *(1, 2, 3, 4) * 4)
    chords = [row for row in found["chords"] if row[2] != "N"]
    assert [name for _, _, name in chords] == ["A:min", "F:maj", "C:maj", "G:maj"]
    assert [stop_s for _, stop_s, _ in chords[:3]] == pytest.approx([3, 5, 7], abs=0.003)
    assert found["key"] in ("A:min", "C:maj") and found["a4_hz"] == pytest.approx(440, abs=0.5)
    assert len(found["beat_confidence"]) == 17
    assert len(found["chord_confidence"]) == len(found["chords"])
    text = " ".join(analyse(sound).split())
    assert "120 a minute, 4 in a bar" in text and "| Am | F | C | G |" in text


def test_silence_has_nothing_and_says_so(analyse):
    found = json.loads(analyse(np.zeros(RATE), "--json"))
    assert (found["beats"], found["chords"], found["key"]) == ([], [], None)
    assert analyse(np.zeros(RATE)).count("none found") == 2


def test_a_file_that_is_not_audio_is_refused_by_name(tmp_path, capsys):
    (path := tmp_path / "words.mp3").write_text("la la la")
    assert main(["analyse", str(path), "--json"]) == 1
    said = capsys.readouterr()
    assert "words.mp3" in said.err and not said.out
