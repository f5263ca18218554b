import csv
import json

import numpy as np
import pytest
import soundfile

from tests.scores.writing import keys, midi_file
from tests.synth import RATE, band, mix, tone
from tutor_app.cli import main
from tutor_app.scores.reading import read_score


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("WOODSHED_HOME", str(tmp_path / "home"))
    sound = mix(
        [(0.2, tone(69, 0.5, rate=44_100)), (0.8, tone(66.2, 0.5, rate=44_100))], rate=44_100
    )
    soundfile.write("take.wav", np.stack([0 * sound, sound], axis=1), 44_100)
    return tmp_path


def table(path):
    return list(csv.reader(path.read_text().splitlines()))


def test_notes_and_pitch_as_csv(folder):
    assert main(["notes", "take.wav", "-o", "n.csv", "--pitch", "p.csv"]) == 0
    header, *rows = table(folder / "n.csv")
    assert header[:3] == ["onset_s", "offset_s", "midi"]
    found = np.array([row[:3] for row in rows], float)
    assert found == pytest.approx(np.array([[0.2, 0.7, 69], [0.8, 1.3, 66.2]]), abs=0.03)
    assert [row[3] for row in rows] == ["A4", "F#4"]
    header, *rows = table(folder / "p.csv")
    assert header == ["time_s", "f0_hz"]
    assert np.interp([0.05, 0.4], *np.array(rows, float).T) == pytest.approx([0, 440], abs=0.3)


def test_notes_as_midi(folder):
    assert main(["notes", "take.wav", "-o", "n.MID"]) == 0
    (part,) = read_score((folder / "n.MID").read_bytes(), "n.MID").tracks
    assert [note.number for note in part.notes] == [69, 66]


def test_with_the_backing_its_tuning_and_beats_are_used(folder, capsys):
    beats_s = 0.5 + 0.6 * np.arange(12)
    soundfile.write("backing.wav", band(beats_s, cents=25), RATE)
    line = [(t + 0.04, tone(72.25 + i % 3, 0.5)) for i, t in enumerate(beats_s[:8])]
    soundfile.write("take.wav", mix(line), RATE)
    assert main(["notes", "take.wav", "-o", "n.csv", "--backing", "backing.wav"]) == 0
    errors = np.array([row[4:6] for row in table(folder / "n.csv")[1:]], float)
    assert errors == pytest.approx(np.tile([0, 40], (8, 1)), abs=3)
    assert "You drag by" in capsys.readouterr().out


def test_json_has_the_score_and_the_advice_against_a_target(folder, capsys):
    def said(semitones):
        line = [(0.2 + 0.4 * i, tone(60 + 2 * (i % 4) + semitones, 0.35)) for i in range(8)]
        soundfile.write(f"{semitones}.wav", mix(line), RATE)
        assert main(f"notes {semitones}.wav -o n.csv --target 0.wav --json".split()) == 0
        return json.loads(capsys.readouterr().out)

    same, higher = said(0), said(1)
    assert (same["score"], same["advice"], higher["score"]) == (100, [], 0)
    assert [(one["topic"], one["late_ms"]) for one in higher["advice"]] == [("key", None)]
    assert main(["notes", "take.wav", "-o", "n.csv", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["score"] is None


def test_the_pitch_is_not_written_over_a_raw_recording(folder, capsys):
    (folder / "take.json").write_text("{}")
    (folder / "raw.wav").write_bytes(b"irreplaceable")
    assert main(["notes", "take.wav", "-o", "n.csv", "--pitch", "raw.wav"]) == 1
    assert "part of a take" in capsys.readouterr().err
    assert (folder / "raw.wav").read_bytes() == b"irreplaceable"


def test_chords_without_their_model_are_an_empty_table_and_a_warning(folder, capsys):
    assert main(["notes", "take.wav", "-o", "n.csv", "--chords", "c.csv"]) == 0
    assert table(folder / "c.csv") == [["start_s", "stop_s", "chord"]]
    assert "woodshed models --get" in capsys.readouterr().err
    assert main(["notes", "take.wav", "-o", "n.csv", "--chords", "n.csv"]) == 2


def test_silence_gives_only_a_header(folder, capsys):
    soundfile.write("take.wav", np.zeros(100), RATE)
    assert main(["notes", "take.wav", "-o", "n.csv"]) == 0
    assert len(table(folder / "n.csv")) == 1
    assert "no notes" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        ("take.wav -o n.txt", 2, ".csv or .mid"),
        ("take.wav -o n.csv --pitch n.csv", 2, "a file each"),
        ("take.wav -o n.csv --pitch take.wav", 1, "is an input"),
        ("absent.wav -o n.csv", 1, "absent.wav"),
        ("take.wav -o absent/n.csv", 1, "does not exist"),
    ],
)
def test_mistakes_get_one_sentence_and_leave_the_take_alone(
    folder, capsys, arguments, status, cause
):
    before = (folder / "take.wav").read_bytes()
    assert main(["notes", *arguments.split()]) == status
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert (folder / "take.wav").read_bytes() == before


def test_a_score_serves_as_the_backing_with_its_own_bars(folder, capsys):
    tune = [60, 62, 64, 67, 65, 64, 62, 60]
    (folder / "s.mid").write_bytes(midi_file(keys(*((i, i + 1, n) for i, n in enumerate(tune)))))
    soundfile.write("take.wav", mix([(i / 2, tone(n, 0.4)) for i, n in enumerate(tune)]), RATE)
    assert (
        main(["notes", "take.wav", "-o", "n.csv", "--backing", "s.mid", "--target", "s.mid"]) == 0
    )
    assert [row[6:8] for row in table(folder / "n.csv")[1:]] == [[b, "right"] for b in "11112222"]
