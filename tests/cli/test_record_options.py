"""Impossible loops, speeds and keys are refused before any device is opened."""

import pytest

from tests.helpers import noise, write
from tutor_app.cli import main


@pytest.mark.parametrize(
    ("option", "value", "words"),
    [
        ("--loop", "3:1", "must end after it starts"),
        ("--loop", "1:1.01", "at least 0.25 seconds"),
        ("--loop", "-1:2", "within the song"),
        ("--loop", "nan:inf", "within the song"),
        ("--loop", "9:12", "starts after the song ends, at 4.0 s"),
        ("--loop", "1:12", "ends after the song does"),
        ("--loop", "1:02-1:30", "as in 12.5:20"),
        ("--speed", "75", "from 0.25 to 1.5"),
        ("--speed", "nan", "from 0.25 to 1.5"),
        ("--transpose", "-12.5", "at most 12 semitones"),
        ("--transpose", "inf", "at most 12 semitones"),
        ("--count-in", "99", "at most 32 beats"),
    ],
)
def test_an_impossible_value_gets_one_clear_sentence(tmp_path, capsys, option, value, words):
    song = write(tmp_path / "song.wav", noise(4, 8000), 8000)
    assert main(["record", str(song), "-o", str(tmp_path / "take"), option, value]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert option in line and words in line
    assert not (tmp_path / "take").exists()
