"""Following one take in the terminal, from its recording to its cleaning."""

import threading
from typing import TYPE_CHECKING

from tutor_app.cli import terminal
from tutor_app.errors import WoodshedError

if TYPE_CHECKING:
    from tutor_app.practice.takes.preparing import PreparedTake
    from tutor_app.storage.takes.take import Take


def record_and_clean(prepared: "PreparedTake", seconds: float | None, method: str) -> "Take":
    """Ctrl-C ends the recording, and a second one the cleaning. The take is kept either way."""
    from tutor_app.practice.single_take import record_take
    from tutor_app.practice.takes.finishing import finish_take

    interrupted = threading.Event()
    with (
        terminal.handling_signals(lambda *_: interrupted.set()),
        terminal.progress_bar("Recording") as progress,
    ):

        def carry_on(share: float) -> bool:
            progress(share)
            return not interrupted.is_set()

        take, trouble = record_take(
            prepared.streams,
            prepared.song,
            prepared.take,
            seconds=seconds,
            volume_db=prepared.volume_db,
            state=prepared.state,
            warn=terminal.warn,
            carry_on=carry_on,
        )
    if not take.samples:
        raise trouble or WoodshedError("Stopped before anything was recorded.")
    try:
        with terminal.progress_bar("Cleaning") as progress:
            take = finish_take(
                take.folder,
                method=method,
                options=prepared.options,
                speaker_file=prepared.speaker_file,
                progress=progress,
            )
    except (KeyboardInterrupt, WoodshedError) as error:
        print(f"The take is in {take.folder}, not yet cleaned.")
        raise (trouble or error) from None
    for warning in take.warnings:
        terminal.warn(warning)
    if take.stalls_s:
        terminal.warn(f"Playback skipped at {', '.join(f'{s:.1f}' for s in take.stalls_s)} s.")
    removal = terminal.removal(take.removed_db)
    print(f"The take is in {take.folder} ({take.duration_s:.1f} s).{removal}")
    if trouble:
        raise trouble
    return take
