"""`woodshed clean`, and what all commands share."""

import json
import subprocess
import sys

import numpy as np
import pytest
import soundfile
import soxr

from tests.helpers import level_db, noise, read, write
from tutor_app.cli import main
from tutor_app.demo import room as demo_room

RATE = 32_000
CLEAN = "clean mic.wav song.wav -o out.wav"


@pytest.fixture(scope="module")
def played():
    return demo_room.play(demo_room.Scene(RATE, reverb_s=0.1), seconds=8)


@pytest.fixture(autouse=True)
def files(played, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("WOODSHED_HOME", str(tmp_path / "home"))
    write("mic.wav", played.mic, RATE)
    write("song.wav", played.backing, RATE)


@pytest.fixture
def woodshed(capsys):
    def run(line, status=0):
        assert main(line.split()) == status
        return capsys.readouterr()

    return run


def solo_to_error_db(played, audio):
    return level_db(played.solo[3 * RATE :]) - level_db((audio - played.solo)[3 * RATE :])


def test_the_result_is_mono_float_at_the_mics_rate_and_length(woodshed, played):
    write("song.wav", soxr.resample(played.backing.T, RATE, 44_100).T, 44_100)
    report = json.loads(woodshed(f"{CLEAN} --json").out)
    info = soundfile.info("out.wav")
    assert (info.channels, info.samplerate, info.subtype) == (1, RATE, "FLOAT")
    assert info.frames == played.mic.shape[1]
    assert report["delay_ms"] == pytest.approx(played.delay_samples / RATE * 1000, abs=1)
    assert "drift_ppm" in report and report["angle_deg"] is None and report["warnings"] == []
    after, before = (solo_to_error_db(played, x[0]) for x in (read("out.wav"), played.mic))
    assert after > before + 5


def test_two_mics_give_the_angle_and_a_depth_can_be_chosen(woodshed):
    scene = demo_room.Scene(RATE, reverb_s=0, mics=2, angle_deg=-30, mic_spacing_cm=4)
    write("mic.wav", demo_room.play(scene, seconds=8).mic, RATE)
    report = json.loads(woodshed(f"{CLEAN} --json --mic-spacing 4 --bits 16 --method sbw").out)
    assert report["angle_deg"] == pytest.approx(-30, abs=8)
    assert soundfile.info("out.wav").subtype == "PCM_16"


def test_a_recording_with_several_faults_is_cleaned_as_well_as_a_good_one(woodshed, played):
    woodshed(CLEAN)
    good_db = solo_to_error_db(played, read("out.wav")[0])
    mic = np.outer(np.arange(8) == 2, 0.01 * played.mic[0] + 0.02)
    mic[2, 1000:1003] = np.nan
    write("mic.wav", mic, RATE)
    assert "not numbers" in woodshed(CLEAN).err
    assert solo_to_error_db(played, 100 * read("out.wav")[0]) > min(good_db - 3, 15)


def test_the_wrong_backing_gets_a_warning_and_leaves_the_recording_alone(woodshed, played):
    write("song.wav", noise(8, RATE), RATE)
    (warning,) = json.loads(woodshed(f"{CLEAN} --json").out)["warnings"]
    assert "not found" in warning
    assert level_db(read("out.wav") - played.mic) < level_db(played.mic) - 40


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("clean none.wav song.wav -o out.wav", 1, "none.wav does not exist"),
        ("clean mic.wav song.wav -o ./mic.wav", 1, "is an input too"),
        ("clean mic.wav song.wav -o link.wav", 1, "is an input too"),
        ("clean mic.wav song.wav -o nowhere/out.wav", 1, "folder does not exist"),
        ("clean mic.wav song.wav -o out.txt", 1, "must end in"),
        ("clean mic.wav song.wav", 2, "--output"),
        (f"{CLEAN} --method magic", 2, "Choose from offline"),
        (f"{CLEAN} --mic-spacing nan", 2, "--mic-spacing"),
        ("claen", 2, "No such command"),
        ("none.mp3", 1, "none.mp3 does not exist"),
        ("record song.wav -o mic.wav/take --seconds 0", 2, "--seconds"),
    ],
)
def test_a_mistake_gets_one_line_and_changes_nothing(woodshed, tmp_path, line, status, words):
    (tmp_path / "link.wav").hardlink_to("song.wav")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    said = woodshed(line, status)
    assert words in said.err and said.err.count("\n") == 1 and not said.out
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_an_unexpected_error_goes_to_the_log(woodshed, tmp_path, monkeypatch):
    monkeypatch.setattr("tutor_app.practice.cleaning.clean_file.clean", lambda *_, **__: 1 / 0)
    assert "woodshed.log" in woodshed(CLEAN, 1).err
    assert "ZeroDivisionError" in (tmp_path / "home/woodshed.log").read_text()


def test_with_no_screen_the_demo_makes_a_take_in_the_takes_folder(woodshed, tmp_path, monkeypatch):
    monkeypatch.setattr("tutor_app.cli.window.has_screen", lambda: False)
    said = woodshed("demo --seconds 4").out
    (folder,) = tmp_path.glob("home/takes/*/Take 1")
    assert str(folder) in said and "dB of backing was removed" in said
    assert json.loads((folder / "take.json").read_text())["simulated"]
    assert "no screen" in woodshed("song.wav", 1).err


def test_a_take_is_never_recorded_or_cleaned_over(woodshed, tmp_path):
    woodshed("demo -o take --seconds 0.5 --method sbw")
    raw = (tmp_path / "take/raw.wav").read_bytes()
    assert "already holds" in woodshed("demo -o take", 1).err
    assert "part of a take" in woodshed("clean mic.wav song.wav -o take/raw.wav", 1).err
    assert (tmp_path / "take/raw.wav").read_bytes() == raw


def test_help_loads_nothing_heavy():
    code = "import sys; from tutor_app.cli import main; main(['-h']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "typer" in loaded.split()
    assert not {"numpy", "scipy", "numba", "PySide6", "av"} & set(loaded.split())
