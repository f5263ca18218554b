"""Asking for files."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QDir, QStandardPaths, Qt, QUrl
from PySide6.QtWidgets import QFileDialog, QHeaderView, QToolButton, QTreeView, QWidget

from tutor_app.audio.files import AUDIO_ENDINGS
from tutor_app.ui import theme

Chosen = Callable[[Path], None]
Place = QStandardPaths.StandardLocation
PLACES = (Place.MusicLocation, Place.HomeLocation, Place.DownloadLocation, Place.DesktopLocation)
AUDIO_SUFFIXES = tuple(f".{end}" for end in AUDIO_ENDINGS)
BUTTON_ICONS = {
    "backButton": "arrow-left",
    "forwardButton": "arrow-right",
    "toParentButton": "arrow-up",
    "newFolderButton": "folder-plus",
    "listModeButton": "view-grid",
    "detailModeButton": "view-list",
}


def ask_for_audio(
    parent: QWidget, title: str, folder: str, chosen: Chosen, *, scores: Sequence[str] = ()
) -> None:
    """Ask for an existing file, and call `chosen` unless the user cancels.

    `scores` are the suffixes of other files that will do.
    """
    kinds = "Scores and recordings" if scores else "Audio and video"
    ask_for_file(parent, title, folder, chosen, kinds, [*scores, *AUDIO_SUFFIXES])


def ask_for_songs(
    parent: QWidget, folder: str, chosen: Callable[[list[Path]], None], scores: Sequence[str]
) -> None:
    dialog = _file_dialog(parent, "Add songs", folder)
    _filter(dialog, "Scores and recordings", [*scores, *AUDIO_SUFFIXES])
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles)
    dialog.filesSelected.connect(lambda names: chosen(list(map(Path, names))))
    dialog.open()


def ask_for_file(
    parent: QWidget, title: str, folder: str, chosen: Chosen, kinds: str, suffixes: Sequence[str]
) -> None:
    dialog = _file_dialog(parent, title, folder)
    _filter(dialog, kinds, suffixes)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.fileSelected.connect(lambda name: chosen(Path(name)))
    dialog.open()


def ask_for_folder(parent: QWidget, title: str, folder: str, chosen: Chosen) -> None:
    dialog = _file_dialog(parent, title, folder)
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    dialog.fileSelected.connect(lambda name: chosen(Path(name)))
    dialog.open()


def ask_where_to_save(parent: QWidget, folder: str, name: str, chosen: Chosen) -> None:
    """Ask for a place for a file like `name`. The dialog warns before replacing one."""
    ending = Path(name).suffix.lstrip(".")
    dialog = _file_dialog(parent, "Export the take", folder)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilter(f"{ending.upper()} files (*.{ending})")
    dialog.setDefaultSuffix(ending)
    dialog.selectFile(name)
    dialog.fileSelected.connect(lambda name: chosen(Path(name)))
    dialog.open()


def _file_dialog(parent: QWidget, title: str, folder: str) -> QFileDialog:
    usual = list(filter(_exists, map(QStandardPaths.writableLocation, PLACES)))
    dialog = QFileDialog(parent, title, folder if _exists(folder) else next(iter(usual), ""))
    dialog.setOption(QFileDialog.Option.HideNameFilterDetails)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    # The rest is for Qt's own dialog, used where the system has none. Its arrows are black.
    dialog.setSidebarUrls([QUrl("file:"), *map(QUrl.fromLocalFile, usual)])
    dialog.resize(820, 500)
    for name, icon in BUTTON_ICONS.items():
        if button := dialog.findChild(QToolButton, name):
            button.setIcon(theme.icon(icon))
    if table := dialog.findChild(QTreeView, "treeView"):
        table.header().setStretchLastSection(False)
        table.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        table.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
    return dialog


def _filter(dialog: QFileDialog, kinds: str, suffixes: Sequence[str]) -> None:
    patterns = " ".join(f"*{suffix}" for suffix in suffixes)
    dialog.setNameFilters([f"{kinds} ({patterns})", "All files (*)"])


def _exists(folder: str) -> bool:
    return bool(folder) and QDir(folder).exists()
