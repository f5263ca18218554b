"""What feedback costs, as a share of the music's length. Exits 1 if a limit is passed.

    python benchmarks/feedback.py

Times are processor time, so other programs on the machine disturb them little.
"""

import sys
import tempfile
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from tutor_app.analysis.analyser import Sound
from tutor_app.analysis.analysers import NOTES, hears_chords
from tutor_app.audio.files import write_audio
from tutor_app.demo import room as demo_room
from tutor_app.judging.pipeline import JudgingReference
from tutor_app.music.note_names import to_hz
from tutor_app.practice.feedback.demo_lesson import demo_part
from tutor_app.practice.feedback.progress import add_report
from tutor_app.practice.feedback.reports import report_on
from tutor_app.practice.feedback.take_notes import transcribe_take
from tutor_app.realtime.cleaning.pitch_tracker import TunerReader
from tutor_app.realtime.playback.playback_thread import QUEUE_S
from tutor_app.storage.history import History
from tutor_app.storage.takes.files import BACKING, CLEANED, RAW
from tutor_app.storage.takes.take import Take

RATE, SECONDS, BLOCK = 48_000, 60, 1500
RESIDUE, STRUM_S, LONGER = 0.05, 30 / 104, 6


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


def strums(samples: int) -> np.ndarray:
    """Four six-string chords in turn, strummed in eighths."""
    t, sounds = np.arange(round(STRUM_S * RATE)) / RATE, []
    for root in (40, 45, 43, 47):
        hz = to_hz(root) * 2 ** (np.array([0, 7, 12, 16, 19, 24]) / 12)
        partials = (np.sin(2 * np.pi * k * hz[:, None] * t).sum(axis=0) / k for k in range(1, 9))
        sounds += [0.01 * sum(partials) * np.exp(-5 * t)] * 8
    return np.resize(np.concatenate(sounds), samples).astype(np.float32)


def main() -> int:
    if not hears_chords():
        sys.exit("This needs the model for chords: run 'woodshed models --get'.")
    take = demo_room.play(demo_room.Scene(RATE, latency_s=0), seconds=SECONDS)
    bleed = take.mic[0] - take.solo
    low_e = np.sin(2 * np.pi * 41.2 * np.arange(bleed.size) / RATE).astype(np.float32) ** 3 / 10
    chords, cleaned = strums(bleed.size), take.solo + RESIDUE * bleed
    loading_s = longest_hold_s(lambda: TunerReader(RATE))
    hearing_s = longest_hold_s(lambda: NOTES.run(Sound(chords[None, : 10 * RATE], RATE)))

    def judging(solo: np.ndarray, repeats: int = 1) -> float:
        """Everything from a finished take's files to its history."""
        backing = np.tile(take.backing, repeats)
        song = JudgingReference.from_backing(Sound(backing, RATE))
        reference = replace(song, target=demo_part().target())
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            write_audio(folder / BACKING, backing, RATE)
            for file, leaked in ((RAW, 1), (CLEANED, RESIDUE)):
                write_audio(folder / file, np.tile(solo + leaked * bleed, repeats), RATE)
            samples = repeats * solo.size
            stored = Take(folder, "Take", datetime.now(), RATE, samples, method="offline")

            def work() -> None:
                report = report_on(stored, transcribe_take(stored), reference)
                add_report(History(folder / "progress.sqlite"), "song", report, "")

            return share(work) / repeats

    def live(sound: np.ndarray) -> None:
        tracer = TunerReader(RATE)
        for start in range(0, sound.size, BLOCK):
            tracer.push(*[sound[start : start + BLOCK]] * 2)

    rows = (
        ("judging, a line", judging(take.solo), 0.10),
        ("judging, low E", judging(low_e), 0.10),
        ("judging, strums", strumming := judging(chords), 0.10),
        (f"the same, {LONGER} times over", judging(chords, LONGER), min(0.10, 1.25 * strumming)),
        ("live pitch, guitar", share(lambda: live(cleaned)), 0.10),
        ("live pitch, low E", share(lambda: live(low_e)), 0.15),
    )
    for name, cost, limit in rows:
        print(f"{name:24}{cost:6.1%}  (limit {limit:.1%}){'  OVER' if cost > limit else ''}")
    tracing_s = longest_hold_s(lambda: live(cleaned[: 20 * RATE]))
    print(
        f"The tuner holds other threads up by {1000 * tracing_s:.0f} ms at most, and by "
        f"{1000 * loading_s:.0f} ms as it loads. Hearing chords does by {1000 * hearing_s:.0f} ms. "
        f"The speakers' queue is {1000 * QUEUE_S:.0f} ms."
    )
    held_up = max(loading_s, tracing_s, hearing_s) > QUEUE_S / 2
    return int(held_up or any(cost > limit for _, cost, limit in rows))


if __name__ == "__main__":
    sys.exit(main())
