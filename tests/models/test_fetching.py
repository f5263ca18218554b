"""Fetching from a folder of wheels, which stands in for the package index."""

import hashlib
import sys
import zipfile
from dataclasses import replace

import pytest

from tutor_app.cli import main
from tutor_app.errors import WoodshedError
from tutor_app.models import catalogue, fetching
from tutor_app.models.locations import FOLDER_VARIABLE, find, folders
from tutor_app.models.network import Network

WEIGHTS = b"weights"
MODEL = replace(
    catalogue.BASIC_PITCH,
    sha256=hashlib.sha256(WEIGHTS).hexdigest(),
    package="maker==1.0",
    path_in_wheel="maker/net.onnx",
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path / "modèles"))
    monkeypatch.setattr(catalogue, "MODELS", (MODEL,))
    return tmp_path / "modèles"


def wheel(folder, weights):
    with zipfile.ZipFile(path := folder / "maker-1.0-py3-none-any.whl", "w") as archive:
        archive.writestr(MODEL.path_in_wheel, weights)
        metadata = "Metadata-Version: 2.1\nName: maker\nVersion: 1.0\nRequires-Dist: tensorflow\n"
        archive.writestr("maker-1.0.dist-info/METADATA", metadata)
        archive.writestr("maker-1.0.dist-info/WHEEL", "Wheel-Version: 1.0\nTag: py3-none-any\n")
        archive.writestr("maker-1.0.dist-info/LICENSE", "Terms")
    return path


def stand_in_for_pip(monkeypatch, script):
    monkeypatch.setattr(fetching, "_pip", lambda: [sys.executable, "-S", "-c", script])


def test_models_lists_what_is_missing_and_get_fetches_it_once(folder, monkeypatch, capsys):
    assert main(["models"]) == 0
    assert f"'woodshed models --get' fetches 0.8 MB into {folder}" in capsys.readouterr().out
    assert not folder.exists()
    monkeypatch.setenv("PIP_FIND_LINKS", wheel(folder.parent, WEIGHTS).as_uri())
    assert main(["models", "--get"]) == 0
    assert str(folder / MODEL.file_name) in capsys.readouterr().out
    assert sorted(path.read_bytes() for path in folder.iterdir()) == [b"Terms", WEIGHTS]
    monkeypatch.delattr(fetching, "_download")
    assert main(["models", "--get"]) == 0
    assert "Missing" not in capsys.readouterr().out


@pytest.mark.parametrize("damage", ["other weights", "no archive"])
def test_anything_but_the_known_model_is_not_kept(folder, monkeypatch, damage):
    path = wheel(folder.parent, b"other weights")
    if damage == "no archive":
        path.write_text("<html>Log in to this network</html>")
    monkeypatch.setattr(fetching, "_download", lambda *_: path)
    with pytest.raises(WoodshedError, match="was not kept"):
        fetching.fetch(MODEL)
    assert not any(folder.iterdir())


def test_a_failed_download_gets_one_sentence_with_its_cause(monkeypatch, capsys):
    stand_in_for_pip(monkeypatch, "raise SystemExit('ERROR: No route')")
    assert main(["models", "--get"]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "check your connection" in line and "No route" in line


def test_a_stalled_download_can_be_cancelled(folder, monkeypatch):
    def cancel(_):
        raise KeyboardInterrupt

    stand_in_for_pip(monkeypatch, "import time; time.sleep(3600)")
    with pytest.raises(KeyboardInterrupt):
        fetching.fetch(MODEL, cancel)
    assert not any(folder.iterdir())


def test_a_folder_that_cannot_be_made_is_named(folder):
    folder.write_text("a file")
    with pytest.raises(WoodshedError, match=r"could not be saved in .*modèles"):
        fetching.fetch(MODEL)


def test_a_copy_under_its_makers_name_is_found_and_a_damaged_one_is_not(folder):
    folder.mkdir()
    (folder / MODEL.file_name).write_bytes(WEIGHTS[:-1])
    assert find(MODEL) is None
    (folder / "net.onnx").write_bytes(WEIGHTS)
    assert find(MODEL) == folder / "net.onnx"


def test_models_are_fetched_into_a_chosen_home(tmp_path, monkeypatch):
    monkeypatch.delenv(FOLDER_VARIABLE)
    monkeypatch.setenv("WOODSHED_HOME", str(tmp_path))
    assert folders()[0] == tmp_path / "models"


def test_a_broken_network_is_named(tmp_path):
    (tmp_path / "net.onnx").write_bytes(WEIGHTS)
    with pytest.raises(WoodshedError, match=r"net\.onnx"):
        Network(tmp_path / "net.onnx")
