"""The whole application behind one object, for a window to drive."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from tutor_app.audio.card import Card
from tutor_app.practice.export_options import ExportOptions
from tutor_app.practice.snapshot import Hear, Snapshot, Spectra
from tutor_app.practice.spectrogram import ROW_HZ
from tutor_app.practice.take import Take


class Session:
    """Commands go in, snapshots come out.

    Commands return at once, run in order on another thread and never raise: trouble becomes a
    banner. One that makes no sense just now, such as seeking while recording, does nothing.
    Only `close` and `wait_until` block.
    """

    def __init__(
        self, *, demo: bool = False, home: Path | None = None, card: Card | None = None
    ) -> None:
        """Start to open the devices, and to finish any take that was interrupted.

        With `demo`, or with no sound card, that is the demo room with its tune loaded.
        `home` holds the settings and takes, in place of WOODSHED_HOME or the user's folders.
        """

    @property
    def log_path(self) -> Path:
        """The file that unexpected errors are written to. It exists."""
        raise NotImplementedError

    @property
    def takes_folder(self) -> Path:
        raise NotImplementedError

    def snapshot(self) -> Snapshot:
        """Describe the present. It is cheap enough for every frame."""
        return Snapshot()

    def new_spectra(self) -> Spectra:
        """Take the columns made since the last call: of the mic, or of the take being replayed.

        `spectrogram.ROW_HZ` and `spectrogram.COLUMNS_PER_S` give the axes.
        """
        return Spectra(np.zeros((0, ROW_HZ.size)), np.zeros((0, ROW_HZ.size)))

    def wait_until(self, ready: Callable[[Snapshot], object], timeout_s: float = 30) -> Snapshot:
        """Return the first snapshot after the commands so far that is ready, or time out."""
        raise NotImplementedError

    def report(self, error: BaseException) -> None:
        """Show an error as a banner, and log it if it was unexpected."""

    def dismiss(self, banner_key: str) -> None:
        """Hide a banner."""

    def cancel_job(self, job_id: int) -> None:
        """Stop background work. No take and no existing file is harmed."""

    def close(self) -> None:
        """Keep any take, save the settings and let go of the devices, within about 2 s.

        Cleaning that is cut short is done at the next start. Call it on SIGINT and SIGTERM too.
        """

    def open_song(self, path: Path) -> None:
        """Load a backing track, as a job."""

    def relocate_song(self, path: Path) -> None:
        """Open the song that a banner says is missing from its new place."""

    def play(self) -> None:
        """Play the song, or the take being replayed, from the present position."""

    def pause(self) -> None:
        """Stop and keep the place. This ends a take or a sound check."""

    def stop(self) -> None:
        """Stop, leave any replay, and go back to the start. This ends a take or a sound check."""

    def seek(self, position_s: float) -> None:
        """Move within the song, or within the take being replayed."""

    def record(self) -> None:
        """Play the song from the present position and record, until stopped or the song ends."""

    def sound_check(self) -> None:
        """Play a few seconds of test sound, set the volume, and give the verdict as a banner."""

    def configure(self, **changes: Any) -> None:
        """Change and remember fields of `Settings`, as in `configure(volume_db=-12)`.

        Devices and cancellers that are changed during a take come into use when it ends.
        """

    def refresh_devices(self) -> None:
        """Look for devices that were plugged in. The sound stops for a moment."""

    def set_demo(self, demo: bool) -> None:
        """Move to the demo room and its tune, or back to the real devices."""

    def set_hear(self, hear: Hear) -> None:
        """Switch the monitor and the replay between raw and cleaned, without a click."""

    def set_monitor(self, on: bool, *, on_speakers: bool = False) -> None:
        """Send the mic to `Settings.monitor_output`.

        If that plays the backing too, a banner warns first, unless `on_speakers` is set.
        """

    def replay(self, take: Take) -> None:
        """Put a take in the transport and play it. `stop` and `record` return to the song."""

    def set_replay_backing(self, on: bool) -> None:
        """Mix the backing into replays."""

    def rename_take(self, take: Take, name: str) -> None:
        """Give a take any text as its name."""

    def delete_take(self, take: Take) -> None:
        """Move a take to Woodshed's own bin."""

    def undo_delete(self) -> None:
        """Bring back the take that was deleted last."""

    def clean_again(self, take: Take, method: str = "offline") -> None:
        """Clean a take anew from its raw recording, as a job."""

    def import_recording(self, path: Path) -> None:
        """Make a take of the open song from a recording made elsewhere, as a job."""

    def export_name(self, take: Take, options: ExportOptions, file_format: str) -> str:
        """Suggest a file name that is safe on every system."""
        raise NotImplementedError

    def export(self, take: Take, path: Path, options: ExportOptions) -> None:
        """Write a take to a file, as a job. An existing file is replaced only on success."""
