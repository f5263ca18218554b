import json
import random
import sys

import pytest

from tests.scores.writing import BACK, band, keys, midi_file, note, saved, score, tab, zipped
from tutor_app.cli import main
from tutor_app.errors import WoodshedError
from tutor_app.scores import midi
from tutor_app.scores.limits import MOST_BYTES
from tutor_app.scores.reading import is_score, read_score

C, D = note("C"), note("D")
MIDI = midi_file(keys((0, 1, 60), (1, 2, 62)), keys((1, 3, 36), channel=9))
FILES = {
    "mid": MIDI,
    "xml": score(C, D + BACK).encode(),
    "mxl": zipped({"a.xml": score(C)}),
    "gp5": saved(tab([(1, 0), (2, 3)])),
}


def repeated(measure, times):
    return score(measure + BACK.replace("/>", f' times="{times}"/>')).encode()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b" \n", "is empty"),
        (lambda: b"%PDF-1.4", "not a MIDI, MusicXML or Guitar Pro"),
        (lambda: b"<html/>", "not a MusicXML score"),
        (lambda: score(C).encode()[:-30], "cut short at line 3"),
        (lambda: score("").encode(), "no pitched notes"),
        (lambda: score(C, note("H")).encode(), "in bar 2"),
        (lambda: score(note("C", 1e9)).encode(), "too long"),
        (lambda: repeated(C, "9" * 5000), "20,000 bars"),
        (lambda: repeated(100 * note("C", 0.01), 3000), "200,000 notes"),
        (lambda: score(*[""] * 10_001).encode(), "10,000 bars"),
        (lambda: band({str(n): [C] for n in range(257)}).encode(), "256 parts"),
        (lambda: b"<a>" + b"<b/>" * 1_500_000, "XML elements"),
        (lambda: b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "entities"),
        (lambda: MIDI[:-9], "cut short"),
        (lambda: FILES["gp5"][:-20], "cut short"),
        (lambda: midi.write([]), "no pitched notes"),
        (lambda: FILES["mxl"][:-30], "damaged"),
        (lambda: zipped({"a.txt": ""}), "no MusicXML score"),
        (lambda: zipped({"a.mscx": ""}), "export it from there"),
        (lambda: zipped({"Content/score.gpif": b"\x93\x07"}), "password"),
        (lambda: zipped({"a.xml": b" " * (MOST_BYTES + 1)}), "too large"),
        (lambda: bytes(MOST_BYTES + 1), "too large"),
    ],
)
def test_a_bad_file_is_named_with_its_cause(make, cause):
    with pytest.raises(WoodshedError, match=f"^Tune.xml .*{cause}"):
        read_score(make(), "Tune.xml")


@pytest.mark.parametrize("kind", FILES)
def test_random_damage_gives_notes_or_a_message(kind):
    data, choose, refused = FILES[kind], random.Random(0), 0
    for _ in range(400):
        damaged = bytearray(data)
        damaged[choose.randrange(len(data))] = choose.randrange(256)
        try:
            found = read_score(bytes(damaged), "x")
            assert found.tracks[found.tune].notes
        except WoodshedError:
            refused += 1
    assert refused > 50


def test_a_broken_library_is_not_called_a_damaged_file(monkeypatch):
    monkeypatch.setitem(sys.modules, "guitarpro.io", None)
    with pytest.raises(WoodshedError, match="PyGuitarPro is missing or broken"):
        read_score(FILES["gp5"], "tune.gp5")


def test_a_score_is_known_by_its_content(tmp_path):
    for data in [*FILES.values(), score(C).encode("utf-16")]:
        (tmp_path / "a.wav").write_bytes(data)
        assert is_score(tmp_path / "a.wav")
    (tmp_path / "a.mid").write_bytes(b"RIFF\0\0\0\0WAVEfmt ")
    assert not is_score(tmp_path / "a.mid")


def test_the_part_command(tmp_path, capsys):
    (path := tmp_path / "tune").write_bytes(FILES["xml"])
    assert main(["part", str(path), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["tune"] == [[0, 2, 60], [2, 4, 62], [4, 6, 60], [6, 8, 62]]
    assert main(["part", str(path)]) == 0
    assert "Bars: 1-2, 1-2\n  Flûte: 4 notes (the tune)" in capsys.readouterr().out
    assert main(["part", str(tmp_path / "gone.gp")]) == 1
    assert "gone.gp could not be read, because it is not there" in capsys.readouterr().err
