"""What feedback costs, as a share of the music's length. Exits 1 if a limit is passed.

    python benchmarks/feedback.py

Times are processor time, so other programs on the machine disturb them little.
"""

import sys
import tempfile
import threading
import time
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

import numpy as np

from tutor_app.analysis.backing.beats import find_beats
from tutor_app.analysis.backing.tuning import backing_tuning
from tutor_app.audio.files import write_audio
from tutor_app.demo import room as demo_room
from tutor_app.judging.pipeline import JudgingReference
from tutor_app.practice.feedback.demo_lesson import demo_part
from tutor_app.practice.feedback.progress import add_report
from tutor_app.practice.feedback.reports import report_on
from tutor_app.practice.feedback.take_notes import transcribe_take
from tutor_app.realtime.cleaning.pitch_tracker import TunerReader
from tutor_app.realtime.playback.playback_thread import QUEUE_S
from tutor_app.storage.history import History
from tutor_app.storage.takes.files import BACKING, CLEANED, RAW
from tutor_app.storage.takes.take import Take

RATE, SECONDS, BLOCK = 48_000, 75, 1500
RESIDUE = 0.05


def share(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return (time.process_time() - start) / SECONDS


def longest_hold_s(work: Callable[[], object]) -> float:
    """Return the most processor time for which `work` kept another thread from running Python."""
    sys.setswitchinterval(0.0002)  # as in the window
    worker = threading.Thread(target=work)
    times_s = [time.process_time()]
    worker.start()
    while worker.is_alive():
        time.sleep(0.001)
        times_s.append(time.process_time())
    return float(np.diff(times_s).max())


def main() -> int:
    take = demo_room.play(demo_room.Scene(RATE, latency_s=0), seconds=SECONDS)
    cleaned = take.solo + RESIDUE * (take.mic[0] - take.solo)
    low_e = np.sin(2 * np.pi * 41.2 * np.arange(cleaned.size) / RATE).astype(np.float32) ** 3 / 10
    loading_s = longest_hold_s(lambda: TunerReader(RATE))

    def feedback(sound: np.ndarray) -> float:
        """Everything from a finished take's files to its history, and the song's share too."""
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            for file, audio in ((RAW, take.mic), (BACKING, take.backing), (CLEANED, sound)):
                write_audio(folder / file, audio, RATE)
            stored = Take(folder, "Take", datetime.now(), RATE, sound.size, method="offline")

            def work() -> None:
                song = find_beats(take.backing, RATE), backing_tuning(take.backing, RATE)
                report = report_on(
                    stored, transcribe_take(stored), JudgingReference(*song, demo_part().target())
                )
                add_report(History(folder / "progress.sqlite"), "song", report, "")

            return share(work)

    def live(sound: np.ndarray) -> None:
        tracer = TunerReader(RATE)
        for start in range(0, sound.size, BLOCK):
            tracer.push(*[sound[start : start + BLOCK]] * 2)

    rows = (
        ("beats alone", share(lambda: find_beats(take.backing, RATE)), 0.01),
        ("all feedback, guitar", feedback(cleaned), 0.05),
        ("all feedback, low E", feedback(low_e), 0.05),
        ("live pitch, guitar", share(lambda: live(cleaned)), 0.10),
        ("live pitch, low E", share(lambda: live(low_e)), 0.15),
    )
    for name, cost, limit in rows:
        print(f"{name:24}{cost:6.1%}  (limit {limit:.0%}){'  OVER' if cost > limit else ''}")
    tracing_s = longest_hold_s(lambda: live(cleaned[: 20 * RATE]))
    print(
        f"The tuner holds other threads up by {1000 * tracing_s:.0f} ms at most, and by "
        f"{1000 * loading_s:.0f} ms as it loads. The speakers' queue is {1000 * QUEUE_S:.0f} ms."
    )
    held_up = max(loading_s, tracing_s) > QUEUE_S / 2
    return int(held_up or any(cost > limit for _, cost, limit in rows))


if __name__ == "__main__":
    sys.exit(main())
