"""The commands, flags, JSON keys and CSV columns of release 0.1.0. More may be added."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from tests.released import program
from tests.released.values import SONG_ID
from tutor_app.cli import main

TAKE = Path(__file__).parent / "home" / "takes" / f"song - {SONG_ID}" / "Take 1"
RAW, BACKING, CLEANED = (TAKE / f"{name}.wav" for name in ("raw", "backing", "cleaned"))
LAB_FLAGS = "--output -o --songs --start --seconds --mic-response"
USAGE = {  # how many arguments each command has, and its flags
    "": (0, "--version"),
    "open": (1, ""),  # `woodshed [BACKING]`
    "demo": (0, "-o --seconds --method"),
    "devices": (0, ""),
    "record": (
        1,
        "-o --input --output --seconds --method --channel --volume --mic-spacing --speed"
        " --transpose --loop --count-in",
    ),
    "clean": (2, "--output -o --method --mic-spacing --mics --bits --format --jobs --json"),
    "notes": (1, "--output -o --pitch --backing"),
    "lab score": (2, "--json --run-seconds"),
    "lab compare": (2, f"{LAB_FLAGS} --method -m"),
    "lab sweep": (1, LAB_FLAGS),
}
CLEAN_KEYS = {"delay_ms", "drift_ppm", "angle_deg", "removed_db", "warnings"}


@pytest.fixture
def woodshed(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        assert main(list(map(str, arguments))) == 0
        return capsys.readouterr().out

    return run


def assert_first_columns(path, names):
    header = Path(path).read_text().splitlines()[0]
    assert f"{header},".startswith(f"{names},")


@pytest.mark.parametrize("name", USAGE)
def test_a_command_keeps_its_arguments_and_flags(name):
    command = typer.main.get_group(program.COMMANDS)
    for word in name.split():
        command = command.commands[word]
    words = [word for parameter in command.params for word in parameter.opts]
    arguments, flags = USAGE[name]
    assert sum(not word.startswith("-") for word in words) == arguments
    assert set(flags.split()) <= set(words)


def test_the_package_runs_as_a_module():
    command = [sys.executable, "-m", "tutor_app.cli", "-h"]
    usage = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert {"demo", "devices", "record", "clean", "notes", "lab"} <= set(usage.split())


def test_the_exit_status_tells_failure_from_bad_usage(tmp_path):
    assert main(["notes", str(tmp_path / "absent.wav"), "-o", str(tmp_path / "notes.csv")]) == 1
    assert main(["notes"]) == 2


@pytest.mark.parametrize(
    "method", ["offline", "live", "sbw", "anc", "anc-whitened", "maw", "maw-spectral"]
)
def test_clean_keeps_its_methods_and_json_keys(woodshed, method):
    printed = woodshed("clean", RAW, BACKING, "-o", "solo.wav", "--method", method, "--json")
    assert json.loads(printed).keys() >= CLEAN_KEYS
    assert Path("solo.wav").is_file()


def test_clean_into_a_folder_keeps_its_json_keys(woodshed):
    printed = woodshed("clean", RAW, BACKING, "-o", "out/", "--method", "sbw", "--json")
    (result,) = json.loads(printed)["results"]
    assert result.keys() >= CLEAN_KEYS | {"mic", "output", "error"}
    assert Path(result["output"]) == Path("out/raw-cleaned.wav")


def test_notes_keeps_its_columns_and_writes_midi(woodshed):
    woodshed("notes", CLEANED, "-o", "notes.csv", "--pitch", "pitch.csv", "--backing", BACKING)
    columns = "onset_s,offset_s,midi,name,cents,late_ms,bar,verdict,not_judged"
    assert_first_columns("notes.csv", columns)
    assert_first_columns("pitch.csv", "time_s,f0_hz")
    woodshed("notes", CLEANED, "-o", "notes.mid")
    assert Path("notes.mid").read_bytes().startswith(b"MThd")


def test_lab_score_keeps_its_json_keys(woodshed):
    figures = json.loads(woodshed("lab", "score", CLEANED, RAW, "--json", "--run-seconds", 1))
    assert figures.keys() >= {"rmsd_db", "snrf_db", "sdr_db", "odg", "mos", "rtf"}


def test_lab_compare_keeps_its_columns(woodshed):
    woodshed("lab", "compare", CLEANED, BACKING, "-m", "sbw", "--seconds", 1)
    columns = "song,method,mics,rmsd_db,snrf_db,sdr_db,odg,mos,rtf,cpu_rtf"
    assert_first_columns("woodshed-comparison/comparison.csv", columns)


def test_lab_sweep_keeps_its_columns(woodshed):
    woodshed("lab", "sweep", "bands", "--seconds", 1)
    columns = "experiment,value,song,rmsd_db,snrf_db,sdr_db,solo_gain_db,backing_gain_db"
    assert_first_columns("woodshed-sweep/bands.csv", columns)
