import csv
import json
import subprocess
import sys

import numpy as np
import pytest
import soundfile
import soxr
from typer.testing import CliRunner

from tutor_app.cli.lab import app
from tutor_app.demo import tune as demo_tune
from tutor_app.errors import WoodshedError
from tutor_app.lab.sweep import EXPERIMENTS

RATE = 44_100
SOLO = demo_tune.solo(RATE)[4 * RATE : 6 * RATE]
BACKING = np.random.default_rng(0).normal(0, 0.1, (2 * RATE, 2))
PNG = b"\x89PNG"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def lab(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def wav(path, samples, rate=RATE):
    soundfile.write(path, samples, rate, "FLOAT")
    return path


def song(folder):
    folder.mkdir(parents=True)
    return wav(folder / "solo.wav", SOLO), wav(folder / "backing.wav", BACKING)


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def test_score_prints_one_json_object():
    result = lab("score", wav("a.wav", SOLO), wav("b.wav", 0.9 * SOLO), "--json")
    scores = json.loads(result.stdout)
    assert list(scores) == ["rmsd_db", "snrf_db", "sdr_db", "odg", "mos"]
    assert scores["sdr_db"] == pytest.approx(20, abs=0.01)
    assert scores["mos"] == pytest.approx(5 + scores["odg"])
    assert "late" not in result.stderr


def test_score_turns_a_run_time_into_the_rtf():
    result = lab("score", wav("a.wav", SOLO), "a.wav", "--run-seconds", 0.5)
    assert result.stdout.splitlines()[-1].split() == ["RTF", "0.250"]


def test_score_bridges_rates_and_lengths_and_says_what_it_left_out():
    longer = wav("b.wav", soxr.resample(np.append(0.9 * SOLO, SOLO), RATE, 48_000), 48_000)
    result = lab("score", wav("a.wav", SOLO), longer, "--json")
    assert json.loads(result.stdout)["sdr_db"] == pytest.approx(20, abs=0.1)
    assert "2.000 s and 4.000 s" in result.stderr


def test_score_points_out_files_that_are_not_lined_up():
    result = lab("score", wav("a.wav", SOLO), wav("b.wav", np.roll(SOLO, 441)))
    assert "10.00 ms late" in result.stderr


def test_score_gives_null_for_a_grade_that_does_not_exist():
    result = lab("score", wav("a.wav", SOLO[:9000]), "a.wav", "--json")
    assert json.loads(result.stdout)["odg"] is None
    assert "0.6 s" in result.stderr


def test_compare_writes_a_table_a_chart_and_audio_that_scores_the_same(tmp_path):
    methods = ["-m", "untreated", "-m", "anc", "-m", "sbw"]
    result = lab("compare", *song(tmp_path / "in"), "-o", "out", *methods)
    table = rows(tmp_path / "out/comparison.csv")
    expected = [["untreated", "1"], ["anc", "1"], ["sbw", "1"], ["sbw", "2"]]
    assert [[row["method"], row["mics"]] for row in table] == expected
    assert [line.split()[:2] for line in result.stdout.splitlines()[1:5]] == expected
    assert float(table[0]["sdr_db"]) == pytest.approx(-6.02, abs=0.01)
    assert all(float(row["sdr_db"]) > 0 and float(row["rtf"]) > 0 for row in table[1:])
    assert (tmp_path / "out/comparison.png").read_bytes().startswith(PNG)
    again = lab("score", "out/audio/reference.wav", "out/audio/sbw-2mics.wav", "--json")
    for key, value in json.loads(again.stdout).items():
        assert float(table[3][key]) == pytest.approx(value, abs=1e-3)


def test_compare_needs_neither_files_nor_matplotlib(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    result = lab("compare", "-m", "anc", "--seconds", 4)
    assert rows(tmp_path / "woodshed-comparison/comparison.csv")[0]["song"] == demo_tune.title()
    assert "'plots' extra" in result.stderr


def test_compare_can_skip_the_rest_before_a_solo(tmp_path):
    late, backing = wav("late.wav", np.pad(SOLO, (RATE, 0))), wav("backing.wav", BACKING)
    lab("compare", late, backing, "-o", "out", "-m", "untreated", "--start", 1)
    reference, _ = soundfile.read(tmp_path / "out/audio/reference.wav")
    assert reference.size == RATE
    assert np.std(reference[: RATE // 2]) == pytest.approx(0.03, rel=0.5)


def test_compare_keeps_songs_apart_and_their_names_as_text(tmp_path):
    for name in ("=1+1", "[bold] $é$, b"):
        song(tmp_path / "songs" / name)
    lab("compare", "--songs", "songs", "-o", "out", "-m", "untreated")
    names = [row["song"] for row in rows(tmp_path / "out/comparison.csv")]
    assert names == ["'=1+1", "[bold] $é$, b"]
    assert (tmp_path / "out/audio/=1+1/untreated.wav").exists()


def test_compare_never_overwrites_an_input(tmp_path):
    solo, backing = song(tmp_path / "audio")
    solo = solo.rename(solo.with_name("reference.wav"))
    before = solo.read_bytes()
    with pytest.raises(WoodshedError, match="is an input too"):
        lab("compare", solo, backing, "-o", ".", "-m", "untreated")
    assert solo.read_bytes() == before


def test_sweep_writes_a_plot_and_a_row_for_each_song_and_value(tmp_path):
    song(tmp_path / "songs/a")
    song(tmp_path / "songs/b")
    response = wav("mic.wav", np.array([0.5, 0.25]))
    result = lab("sweep", "solo-level", "--songs", "songs", "-o", "out", "--mic-response", response)
    table = rows(tmp_path / "out/solo-level.csv")
    assert [(float(row["value"]), row["song"]) for row in table] == [
        (value, name) for value in EXPERIMENTS["solo-level"].values for name in "ab"
    ]
    assert float(table[-1]["sdr_db"]) > float(table[0]["sdr_db"]) + 3
    assert (tmp_path / "out/solo-level.png").read_bytes().startswith(PNG)
    assert result.stdout.startswith("solo-level")


def test_the_help_of_sweep_names_every_experiment():
    words = lab("sweep", "--help").stdout
    assert [name for name in EXPERIMENTS if name not in words] == []


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("score silent.wav solo.wav", "reference is silent"),
        ("score solo.wav short.wav", "too short"),
        ("score solo.wav missing.wav", "missing.wav"),
        ("compare silent.wav solo.wav", "silent.wav is silent"),
        ("compare solo.wav solo.wav --start 1.5", "solo.wav is too short.* 2.5 s"),
        ("compare solo.wav short.wav", "short.wav is too short"),
        ("compare solo.wav solo.wav -m magic", "no method 'magic'"),
        ("compare solo.wav solo.wav -o short.wav", "could not be written"),
        ("compare solo.wav solo.wav --mic-response solo.wav", "no microphone response"),
        ("sweep magic", "no experiment 'magic'"),
        ("sweep --songs missing", "not a folder"),
        ("sweep --songs empty", "has no songs"),
        ("sweep --songs .", r"one named backing\.\*"),
    ],
)
def test_bad_input_is_refused_with_its_cause(tmp_path, arguments, cause):
    for name, samples in {"solo": SOLO, "silent": 0 * SOLO, "short": SOLO[:99]}.items():
        wav(f"{name}.wav", samples)
    (tmp_path / "empty").mkdir()
    with pytest.raises(WoodshedError, match=cause):
        lab(*arguments.split())


@pytest.mark.parametrize(
    "arguments",
    ["compare a.wav", "compare a.wav b.wav --songs c", "sweep --seconds nan", "sweep --seconds 0"],
)
def test_bad_usage_exits_with_2(arguments):
    assert lab(*arguments.split()).exit_code == 2


def test_the_commands_load_nothing_heavy_until_they_run():
    code = "import sys, tutor_app.cli.lab; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"scipy", "numba", "matplotlib", "livekit", "tutor_app.lab"} & set(loaded)
