"""`woodshed clean` with several recordings."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest

from tests.helpers import WOODSHED, level_db, noise, read, write
from tutor_app.cli import main
from tutor_app.jobs import process
from tutor_app.practice.cleaning.batch import output_names

RATE = 16_000
SONG = noise(4, RATE)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("song.wav", SONG, RATE)
    for name, delay_ms in {"a.wav": 20, "b.wav": 90}.items():
        write(name, 0.5 * np.roll(SONG, delay_ms * RATE // 1000), RATE)


@pytest.fixture
def clean(capsys):
    def run(line, status=0):
        assert main(["clean", "--method", "sbw", *line.split()]) == status
        return capsys.readouterr()

    return run


def test_a_bad_file_stops_no_other_and_each_result_is_as_if_cleaned_alone(clean):
    Path("bad.wav").write_text("not audio")
    said = clean("a.wav bad.wav b.wav song.wav -o new/out --json", 1)
    a, bad, b = json.loads(said.out)["results"]
    assert (a["delay_ms"], b["delay_ms"]) == pytest.approx((20, 90), abs=1)
    assert bad["output"] is None and bad["error"] in said.err and "1 of 3" in said.err
    assert sorted(path.name for path in Path("new/out").iterdir()) == [
        "a-cleaned.wav",
        "b-cleaned.wav",
    ]
    alone = json.loads(clean("b.wav song.wav -o alone.wav --json").out)
    assert b == {
        "mic": "b.wav",
        "output": str(Path("new/out/b-cleaned.wav")),
        "error": None,
        **alone,
    }
    assert level_db(read(b["output"]) - read("alone.wav")) < -100
    assert level_db(read(b["output"])) < level_db(read("b.wav")) - 10


def test_one_recordings_result_never_replaces_another_recording(clean):
    kept = Path("b.wav").rename("a-cleaned.wav").read_bytes()
    said = clean("a.wav a-cleaned.wav song.wav -o . --jobs 1", 1)
    assert "is an input too" in said.err and "Wrote a-cleaned-cleaned.wav" in said.out
    assert Path("a-cleaned.wav").read_bytes() == kept


def test_a_worker_that_dies_costs_one_recording(clean, monkeypatch):
    start, started = process._start, []

    def start_and_kill_the_first():
        started.append(start())
        started[0].kill()
        return started[-1]

    monkeypatch.setattr(process, "_start", start_and_kill_the_first)
    assert (
        "a.wav was not cleaned"
        in clean("a.wav b.wav song.wav -o out --jobs 1 --format flac", 1).err
    )
    assert [path.name for path in Path("out").iterdir()] == ["b-cleaned.flac"]


def test_a_slash_gives_one_recording_the_folder_form(clean):
    (result,) = json.loads(clean("a.wav song.wav -o out/ --json").out)["results"]
    assert read(result["output"]).shape == SONG.shape


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("a.wav b.wav song.wav -o out.wav", 2, "need a folder"),
        ("a.wav song.wav -o out.wav --format mp3", 2, "--format"),
        ("a.wav b.wav none.wav -o out", 1, "none.wav does not exist"),
        ("a.wav b.wav song.wav -o a.wav/", 1, "in the way"),
        ("a.wav b.wav song.wav -o . --bits 12", 1, "12 bits"),
        ("a.wav -o out", 2, "Missing argument"),
    ],
)
def test_a_mistake_that_concerns_them_all_is_said_once(clean, line, status, words):
    said = clean(line, status)
    assert words in said.err and said.err.count("\n") == 1
    assert len(list(Path().iterdir())) == 3


def test_results_never_share_a_name():
    mics = ["Take 1/raw.wav", "Take 2/raw.wav", "x/solo.wav", "x/Solo.m4a", "other.mp3"]
    assert output_names([Path(mic) for mic in mics], ".wav") == [
        f"{stem}-cleaned.wav"
        for stem in ("Take 1-raw", "Take 2-raw", "x-solo", "x-Solo-2", "other")
    ]


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
def test_workers_run_side_by_side_and_ctrl_c_leaves_none_behind():
    line = ["clean", *["a.wav"] * 500, "song.wav", "-o", "out", "--method", "sbw", "--jobs", "2"]
    with subprocess.Popen(
        [*WOODSHED, *line], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as run:
        assert run.stdout.readline().startswith(b"Wrote")
        workers = psutil.Process(run.pid).children()
        run.send_signal(signal.SIGINT)
        errors = run.communicate()[1]
    assert run.returncode == 1 and errors.strip() == b"Stopped before it was done."
    assert len(workers) == 2 and not any(worker.is_running() for worker in workers)
    assert all(read(path).shape == SONG.shape for path in Path("out").iterdir())
