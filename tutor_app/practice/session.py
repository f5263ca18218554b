"""The whole application behind one object, for a window to drive."""

import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from tutor_app.practice.controllers.control_thread import ControlThread
from tutor_app.practice.controllers.notices import Notices
from tutor_app.practice.controllers.take_recording import LAST_FLUSH_WITHIN_S
from tutor_app.practice.controllers.wiring import Controllers
from tutor_app.practice.library_commands import LibraryCommands
from tutor_app.practice.plan_commands import PlanCommands
from tutor_app.practice.practice_commands import PracticeCommands
from tutor_app.practice.snapshot import Snapshot, unchanged
from tutor_app.practice.takes.export import export_name
from tutor_app.practice.takes.export_options import ExportOptions
from tutor_app.practice.tutor_commands import TutorCommands
from tutor_app.realtime.cleaning.monitor import Hear
from tutor_app.realtime.cleaning.spectrogram import Spectra, collect
from tutor_app.realtime.devices.card import Card
from tutor_app.storage.home import Home
from tutor_app.storage.log import usable_log
from tutor_app.storage.takes.take import Take

CLOSE_WITHIN_S = LAST_FLUSH_WITHIN_S + 10
"""Each step of closing has its own, shorter limit. This one is for a disk that hangs."""


class Session(LibraryCommands, PlanCommands, PracticeCommands, TutorCommands):
    """Commands go in, snapshots come out.

    Commands return at once, run in order on another thread and never raise: trouble becomes a
    banner. One that makes no sense just now, such as seeking while recording, does nothing.
    Only `close` and `wait_until` block.
    """

    def __init__(
        self,
        *,
        demo: bool = False,
        home: Path | None = None,
        card: Card | None = None,
        held: bool = False,
    ) -> None:
        """Start to open the devices, and to finish any take that was interrupted.

        With `demo`, or with no sound card, that is the demo room with its tune loaded.
        `home` holds the settings and takes, in place of WOODSHED_HOME or the user's folders.
        If it is `held`, nothing starts and commands wait, until `begin` or `close`.
        """
        self._home = Home.find(home)
        self._notices = Notices(usable_log(self._home.log))
        self._controllers = Controllers(self._home, self._notices, demo=demo, card=card)
        self._snapshot = self._controllers.snapshot()
        self._control = ControlThread(self._notices.report)
        self._control.post(self._controllers.start)
        self._begun = False
        if not held:
            self.begin()

    def begin(self) -> None:
        """Let a held session start."""
        if not self._begun:
            self._begun = True
            self._control.start(self._controllers, self._publish)

    @property
    def log_path(self) -> Path:
        """The file that unexpected errors are written to. It exists."""
        return self._notices.log_path

    @property
    def takes_folder(self) -> Path:
        """The folder of all takes. It is made if need be."""
        with suppress(OSError):
            self._home.takes.mkdir(parents=True, exist_ok=True)
        return self._home.takes

    def snapshot(self) -> Snapshot:
        """Describe the present. It is the same object for as long as nothing changes."""
        return self._snapshot

    def new_spectra(self) -> Spectra:
        """Take the columns made since the last call: of the mic, or of the take being replayed.

        `spectrogram.ROW_HZ` and `spectrogram.COLUMNS_PER_S` give the axes.
        """
        return collect(self._controllers.playback.columns)

    def wait_until(self, ready: Callable[[Snapshot], object], timeout_s: float = 30) -> Snapshot:
        """Return the first snapshot after the commands so far that is ready, or time out."""
        deadline = time.monotonic() + timeout_s
        drained = self._control.drain(timeout_s)
        while not (drained and ready(snapshot := self._snapshot)):
            if time.monotonic() > deadline:
                told = [banner.text for banner in self._snapshot.banners]
                raise TimeoutError(f"Not ready after {timeout_s} s. The banners say: {told}")
            time.sleep(0.01)
        return snapshot

    def report(self, error: BaseException) -> None:
        """Show an error as a banner, and log it if it was unexpected."""
        self._notices.report(error)

    def dismiss(self, banner_key: str) -> None:
        """Hide a banner."""
        self._notices.dismiss(banner_key)

    def cancel_job(self, job_id: int) -> None:
        """Stop background work. No take and no existing file is harmed."""
        self._control.post(self._controllers.jobs.cancel, job_id)

    def close(self) -> None:
        """Keep any take, save the settings and let go of the devices, within about 2 s.

        Only a disk that is still writing a take is waited for longer. Cleaning that is cut short
        is done at the next start. Call it on SIGINT and SIGTERM too.
        """
        self.begin()
        self._control.end(self._controllers.close, timeout_s=CLOSE_WITHIN_S)

    def open_song(self, path: Path) -> None:
        """Load a backing track, a folder of stems or a score, as a job."""
        self._control.post(self._controllers.tutor.engraving.read_ahead, path)
        self._control.post(
            self._controllers.recording.unless_busy, self._controllers.songs.open, path
        )

    def relocate_song(self, path: Path) -> None:
        """Open the song that a banner says is missing from its new place."""
        self._control.post(
            self._controllers.recording.unless_busy, self._controllers.songs.relocate, path
        )

    def choose_sound_bank(self, path: Path) -> None:
        """Play scores from this SoundFont, the open one included."""
        self._control.post(self._controllers.sound_banks.choose, path)

    def fetch_sound_bank(self) -> None:
        """Download a sound bank as a job, and choose it."""
        self._control.post(self._controllers.sound_banks.fetch)

    def play(self) -> None:
        """Play the song, or the take being replayed, from the present position."""
        self._control.post(self._controllers.recording.unless_busy, self._controllers.playback.play)

    def pause(self) -> None:
        """Stop and keep the place. This ends a take or a sound check."""
        self._control.post(self._controllers.recording.pause)

    def stop(self) -> None:
        """Stop, leave any replay, and go to the loop's or the song's start. This ends a take."""
        self._control.post(self._controllers.recording.stop)

    def seek(self, position_s: float) -> None:
        """Move within the song, or within the take being replayed."""
        self._control.post(
            self._controllers.recording.unless_busy, self._controllers.playback.seek, position_s
        )

    def go_home(self) -> None:
        """Move to the start of the loop, or else of the whole."""
        self._control.post(
            self._controllers.recording.unless_busy, self._controllers.playback.go_home
        )

    def record(self) -> None:
        """Play the song from the present position and record, until stopped or the song ends.

        A take over a loop begins at the loop's start, after a count-in if that was playing.
        """
        self._control.post(self._controllers.recording.record)

    def restart_take(self) -> None:
        """Record again from where the last take began. One in progress goes to the bin."""
        self._control.post(self._controllers.recording.restart_take)

    def sound_check(self) -> None:
        """Play a few seconds of test sound, set the volume, and give the verdict as a banner."""
        self._control.post(self._controllers.recording.sound_check)

    def restore_volume(self) -> None:
        """Go back to the volume before the last sound check."""
        self._control.post(self._controllers.recording.restore_volume)

    def configure(self, **changes: Any) -> None:
        """Change and remember fields of `Settings`, as in `configure(volume_db=-12)`.

        Devices and cancellers that are changed during a take come into use when it ends.
        """
        self._control.post(self._controllers.preferences.change, changes)

    def refresh_devices(self) -> None:
        """Look for devices that were plugged in. The sound stops for a moment."""
        self._control.post(
            self._controllers.recording.unless_busy, self._controllers.connection.close
        )

    def set_demo(self, demo: bool) -> None:
        """Move to the demo room and its tune, or back to the real devices."""
        self._control.post(
            self._controllers.recording.unless_busy, self._controllers.set_demo, demo
        )

    def set_hear(self, hear: Hear) -> None:
        """Switch the monitor and the replay between raw and cleaned, without a click."""
        self._control.post(self._controllers.playback.set_hear, hear)

    def set_monitor(self, on: bool, *, on_speakers: bool = False) -> None:
        """Send the mic to `Settings.monitor_output`.

        If that plays the backing too, a banner warns first, unless `on_speakers` is set.
        """
        self._control.post(self._controllers.monitoring.switch, on, on_speakers)

    def replay(self, take: Take, pass_number: int | None = None) -> None:
        """Play a take, or repeat one of its passes. `stop` and `record` return to the song.

        It is heard raw until its cleaning is done.
        """
        self._control.post(self._controllers.recording.replay, take, pass_number)

    def set_replay_backing(self, on: bool) -> None:
        """Mix the backing into replays."""
        self._control.post(self._controllers.playback.set_replay_backing, on)

    def rename_take(self, take: Take, name: str) -> None:
        """Give a take any text as its name."""
        self._control.post(self._controllers.take_list.rename, take, name)

    def star_take(self, take: Take, starred: bool) -> None:
        """A starred take is never shrunk or cleared away."""
        self._control.post(self._controllers.take_list.star, take, starred)

    def delete_take(self, take: Take) -> None:
        """Move a take to Woodshed's own bin."""
        self._control.post(self._controllers.delete_take, take)

    def undo_delete(self) -> None:
        """Bring back the take that was deleted last."""
        self._control.post(self._controllers.take_list.undo_delete)

    def clean_again(self, take: Take, method: str = "offline") -> None:
        """Clean a take anew from its raw recording, as a job."""
        self._control.post(self._controllers.take_list.clean_again, take, method)

    def import_recording(self, path: Path) -> None:
        """Make a take of the open song from a recording made elsewhere, as a job."""
        self._control.post(self._controllers.transfers.import_recording, path)

    def export_name(self, take: Take, options: ExportOptions, file_format: str) -> str:
        """Suggest a file name that is safe on every system."""
        return export_name(take, options, file_format)

    def export(self, take: Take, path: Path, options: ExportOptions) -> None:
        """Write a take to a file, as a job. An existing file is replaced only on success."""
        self._control.post(self._controllers.transfers.export, take, path, options)

    def _publish(self) -> None:
        if not unchanged(self._snapshot, snapshot := self._controllers.snapshot()):
            self._snapshot = snapshot
