"""Takes through the real PortAudio, on a sound card with no hardware."""

import json
import subprocess

import numpy as np
import pytest

from tests.helpers import WOODSHED, cents_from, lag, level_db, noise, read, tone, write
from tests.practice.songs.bands import write_score

RATE = 48_000


@pytest.fixture(autouse=True)
def song(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("song.wav", noise(20, 44_100), 44_100)


def woodshed(line, environment=None):
    command = [*WOODSHED, *line.split()]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)


def test_a_take_is_recorded_lined_up_and_cleaned(virtual_card, tmp_path):
    assert "speakers" in woodshed("devices", virtual_card.environment).stdout
    solo = tone(440, 120, RATE, 0.05)
    with virtual_card.play(write("solo.wav", np.stack([solo, solo]), RATE)) as player:
        try:
            line = "record song.wav -o take --input mic --output speakers --seconds 5"
            done = woodshed(line, virtual_card.environment)
        finally:
            player.terminate()
    assert done.returncode == 0, done.stderr
    raw, backing, cleaned = (read(f"take/{name}.wav")[0] for name in ("raw", "backing", "cleaned"))
    assert raw.size == backing.size == cleaned.size == 5 * RATE
    assert abs(lag(raw, backing)) <= RATE / 1000
    assert json.loads((tmp_path / "take/take.json").read_text())["finished"]
    levels_db = [level_db(second) for second in cleaned.reshape(-1, RATE)]
    assert levels_db == pytest.approx([level_db(solo)] * 5, abs=1)
    assert level_db(raw) > level_db(solo) + 6


def test_a_score_is_played_with_a_track_muted(virtual_card, tmp_path):
    line = f"record {write_score(tmp_path).name} -o take --mute bass --seconds 1.5 --method sbw"
    done = woodshed(line, virtual_card.environment)
    assert done.returncode == 0, done.stderr
    raw = read("take/raw.wav")[0]
    power = np.abs(np.fft.rfft(raw)) ** 2
    assert level_db(raw) > -40 and power[: round(1.5 * 300)].sum() < 1e-3 * power.sum()


def test_an_unknown_device_is_named_and_no_folder_is_left(virtual_card, tmp_path):
    done = woodshed("record song.wav -o take --input trombone", virtual_card.environment)
    assert done.returncode == 1 and done.stderr.count("\n") == 1 and "trombone" in done.stderr
    assert not (tmp_path / "take").exists()


def test_a_slow_transposed_loop_is_counted_in_and_recorded_pass_by_pass(virtual_card, tmp_path):
    write("song.wav", tone(440, 2.5, 44_100) + noise(2.5, 44_100, rms=0.01), 44_100)
    options = "--speed 0.5 --transpose -2.3 --loop 1:1.5 --count-in 1 --seconds 4.5 --method sbw"
    done = woodshed(f"record song.wav -o take {options}", virtual_card.environment)
    assert done.returncode == 0, done.stderr
    first, second, *_ = json.loads((tmp_path / "take/take.json").read_text())["passages"]
    assert (first["song_s"], first["speed"], first["semitones"]) == (1, 0.5, pytest.approx(-2.3))
    assert (second["pass_number"], second["played_sample"] - first["played_sample"]) == (2, RATE)
    played, start = read("take/played.wav")[0], first["played_sample"]
    assert cents_from(440, played[start : start + RATE], RATE) == pytest.approx(-230, abs=5)
    assert start - np.argmax(np.abs(played) > 0.01) == pytest.approx(1.2 * RATE, abs=20)
