"""What the actions of the File, Play, Sound, Take, View and Help menus do."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices

from tutor_app.errors import WoodshedError
from tutor_app.practice.snapshot import Banner, Mode, Remedy
from tutor_app.practice.takes.export_options import ExportOptions
from tutor_app.realtime.cleaning.monitor import Hear
from tutor_app.scores.reading import SCORE_SUFFIXES
from tutor_app.storage.takes.take import Take
from tutor_app.ui.commands.library import LibraryCommands
from tutor_app.ui.commands.plan import PlanCommands
from tutor_app.ui.commands.practice import PracticeCommands
from tutor_app.ui.commands.tutor import TutorCommands
from tutor_app.ui.dialogs.export import ExportDialog
from tutor_app.ui.dialogs.files import ask_for_audio, ask_for_folder, ask_where_to_save
from tutor_app.ui.dialogs.help import AboutDialog, PlacingDialog
from tutor_app.ui.dialogs.keys import KeysDialog
from tutor_app.ui.dialogs.settings import SettingsDialog
from tutor_app.ui.workspace import Workspace

SKIP_S = 5.0


class Commands(LibraryCommands, PlanCommands, PracticeCommands, TutorCommands):
    """Has one method for each row of the table in `action_table`."""

    def __init__(self, window: Workspace) -> None:
        self._window = window
        self._session = window.session
        self._memory = window.memory

    def apply_remedy(self, banner: Banner) -> None:
        """Do what a banner's button offers."""
        remedies: dict[Remedy | None, Callable[[], None]] = {
            Remedy.UNDO_DELETE: self.undo_delete,
            Remedy.LOCATE_SONG: self._locate_song,
            Remedy.MONITOR_ANYWAY: lambda: self._session.set_monitor(True, on_speakers=True),
            Remedy.RESTORE_VOLUME: self._session.restore_volume,
            Remedy.CHOOSE_DEVICES: self.settings,
            Remedy.CHECK_TARGET: self.target_part,
            Remedy.OPEN_LOG: self.open_log,
            Remedy.FETCH_MODEL: self._session.fetch_model,
        }
        remedies[banner.remedy]()

    # File

    def open_song(self) -> None:
        self._ask_for_audio("Open a song", "song_folder", self._session.open_song, SCORE_SUFFIXES)

    def open_stems(self) -> None:
        def chosen(folder: Path) -> None:
            self._memory.put(song_folder=str(folder.parent))
            self._session.open_song(folder)
            self.show_mixer()

        title = "Open a folder of stems"
        ask_for_folder(self._window, title, self._memory.get("song_folder"), chosen)

    def import_recording(self) -> None:
        title = "Import a recording of this song"
        self._ask_for_audio(title, "import_folder", self._session.import_recording)

    def export_take(self) -> None:
        if take := self._window.takes.selected:
            dialog = ExportDialog(
                self._window, take, self._memory, self._window.takes.passes.chosen
            )
            dialog.chosen.connect(lambda options, ending: self._export(take, options, ending))
            dialog.open()

    def show_folder(self) -> None:
        self._reveal(self._session.takes_folder)

    def quit(self) -> None:
        self._window.close()

    # Play

    def play_pause(self) -> None:
        if self._session.snapshot().mode is Mode.STOPPED:
            self._session.play()
        else:
            self._session.pause()

    def record(self) -> None:
        """Finishing goes back to where the take began, ready for another try."""
        if self._session.snapshot().mode is Mode.RECORDING:
            self._session.pause()
            self._session.seek(self._session.snapshot().take_start_s)
        else:
            self._session.record()

    def restart_take(self) -> None:
        self._session.restart_take()

    def stop(self) -> None:
        self._session.stop()

    def to_start(self) -> None:
        self._session.go_home()

    def back(self) -> None:
        self._session.seek(max(self._session.snapshot().position_s - SKIP_S, 0.0))

    def forward(self) -> None:
        self._session.seek(self._session.snapshot().position_s + SKIP_S)

    def louder(self) -> None:
        slider = self._window.transport.volume
        slider.setValue(slider.value() + slider.singleStep())

    def quieter(self) -> None:
        slider = self._window.transport.volume
        slider.setValue(slider.value() - slider.singleStep())

    # Sound

    def switch_hear(self) -> None:
        raw = self._session.snapshot().hear is Hear.RAW
        self._session.set_hear(Hear.CLEANED if raw else Hear.RAW)

    def hear_raw(self) -> None:
        self._session.set_hear(Hear.RAW)

    def hear_cleaned(self) -> None:
        self._session.set_hear(Hear.CLEANED)

    def monitor(self) -> None:
        self._session.set_monitor(not self._session.snapshot().monitoring)

    def sound_check(self) -> None:
        self._session.sound_check()

    def demo(self) -> None:
        self._session.set_demo(entering := not self._session.snapshot().demo)
        if entering:
            self.give_demo_lesson()

    def settings(self) -> None:
        dialog = SettingsDialog(self._window, self._session)
        self._window.refreshed.connect(dialog.show_snapshot)
        dialog.open()

    # Take

    def replay(self) -> None:
        self._with_selected(self._session.replay)

    def replay_backing(self) -> None:
        if replay := self._session.snapshot().replay:
            self._session.set_replay_backing(not replay.with_backing)

    def leave_replay(self) -> None:
        self._session.stop()

    def rename_take(self) -> None:
        self._window.action["show_takes"].setChecked(True)
        self.show_takes()
        self._window.takes.rename_selected()

    def clean_again(self) -> None:
        self._with_selected(self._session.clean_again)

    def delete_take(self) -> None:
        self._with_selected(self._session.delete_take)

    def undo_delete(self) -> None:
        self._session.undo_delete()

    # View

    def show_mixer(self) -> None:
        self._window.tabs.choose("mixer")

    def show_takes(self) -> None:
        self._window.refresh()

    def show_details(self) -> None:
        """Asked for from anywhere else, they come into view and are not switched off."""
        if not self._window.sound.isVisible():
            self._window.action["show_details"].setChecked(True)
            self._window.leave_library()
            self.show_sound()
        self._window.refresh()

    def show_timeline(self) -> None:
        self._window.refresh()

    def full_screen(self) -> None:
        self._window.setWindowState(self._window.windowState() ^ Qt.WindowState.WindowFullScreen)

    def dismiss(self) -> None:
        for banner in self._session.snapshot().banners[:1]:
            self._session.dismiss(banner.key)

    # Help

    def placing(self) -> None:
        PlacingDialog(self._window).open()

    def keys(self) -> None:
        KeysDialog(self._window, self._window.action).open()

    def open_log(self) -> None:
        self._reveal(self._session.log_path)

    def about(self) -> None:
        AboutDialog(self._window).open()

    def _with_selected(self, command: Callable[[Take], None]) -> None:
        if take := self._window.takes.selected:
            command(take)

    def _locate_song(self) -> None:
        self._ask_for_audio(
            "Locate the song", "song_folder", self._session.relocate_song, SCORE_SUFFIXES
        )

    def _ask_for_audio(
        self, title: str, folder_key: str, use: Callable[[Path], None], scores: Sequence[str] = ()
    ) -> None:
        def chosen(path: Path) -> None:
            self._memory.put(**{folder_key: str(path.parent)})
            use(path)

        ask_for_audio(self._window, title, self._memory.get(folder_key), chosen, scores=scores)

    def _export(self, take: Take, options: ExportOptions, file_format: str) -> None:
        def chosen(path: Path) -> None:
            self._memory.put(export_folder=str(path.parent))
            self._session.export(take, path, options)

        name = self._session.export_name(take, options, file_format)
        ask_where_to_save(self._window, self._memory.get("export_folder"), name, chosen)

    def _reveal(self, path: Path) -> None:
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(path)):
            self._session.report(WoodshedError(f"No program is set up to open {path}."))
