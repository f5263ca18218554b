"""Asking for files."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QStandardPaths, Qt
from PySide6.QtWidgets import QFileDialog, QWidget

AUDIO_ENDINGS = "wav flac mp3 ogg oga opus m4a aac aif aiff caf wma mp4 mov webm mkv 3gp amr"
Chosen = Callable[[Path], None]


def ask_for_audio(parent: QWidget, title: str, folder: str, chosen: Chosen) -> None:
    """Ask for an existing file, and call `chosen` unless the user cancels."""
    dialog = _file_dialog(parent, title, folder)
    patterns = " ".join(f"*.{ending}" for ending in AUDIO_ENDINGS.split())
    dialog.setNameFilters([f"Audio and video ({patterns})", "All files (*)"])
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.fileSelected.connect(lambda name: chosen(Path(name)))
    dialog.open()


def ask_where_to_save(parent: QWidget, folder: str, name: str, chosen: Chosen) -> None:
    """Ask for a place for a file like `name`. The dialog warns before replacing one."""
    ending = Path(name).suffix.lstrip(".")
    dialog = _file_dialog(parent, "Export the take", folder)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilter(f"{ending.upper()} audio (*.{ending})")
    dialog.setDefaultSuffix(ending)
    dialog.selectFile(name)
    dialog.fileSelected.connect(lambda name: chosen(Path(name)))
    dialog.open()


def _file_dialog(parent: QWidget, title: str, folder: str) -> QFileDialog:
    music = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.MusicLocation)
    start = next((place for place in (folder, music) if place and Path(place).is_dir()), None)
    dialog = QFileDialog(parent, title, start or str(Path.home()))
    dialog.setOption(QFileDialog.Option.HideNameFilterDetails)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return dialog
