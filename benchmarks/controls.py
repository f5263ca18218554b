"""Time play, pause, seek and volume, from the command to the sound, on a virtual card.

    python benchmarks/controls.py [--rounds 10]

A second stream listens to the card's wire, so each time includes a few milliseconds of its own.
It exits 1 if any command takes over 150 ms. It needs PulseAudio, and a quiet machine.
"""

import argparse
import os
import random
import sys
import tempfile
import time
from collections import defaultdict, deque
from pathlib import Path

import numpy as np
import soundfile

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from tests.virtual_card import VirtualCard
from tutor_app.practice.session import Session

SONG_RATE, SECONDS = 44_100, 120
"""Not the card's rate, so that a seek has to resample."""
LOUD, SOFT = 0.8, 0.2
"""The song's peak in its first half and in its second."""
MOST_MS = 150


def write_song(path: Path) -> None:
    times_s = np.arange(SECONDS * SONG_RATE) / SONG_RATE
    tone = np.where(times_s < SECONDS / 2, LOUD, SOFT) * np.sin(2 * np.pi * 1000 * times_s)
    soundfile.write(path, np.column_stack([tone, tone]), SONG_RATE)


def measure(session: Session, rounds: int) -> dict[str, list[float]]:
    import sounddevice

    peaks: deque[tuple[float, float]] = deque(maxlen=1000)
    chance, times_ms = random.Random(0), defaultdict(list)

    def hear(audio: np.ndarray, *_: object) -> None:
        peaks.append((time.perf_counter(), float(np.abs(audio).max())))

    def time_it(name: str, command, before: float, after: float) -> None:
        """A command is heard when the level has gone half way."""
        began_s = time.perf_counter()
        command()
        time.sleep(chance.uniform(0.6, 0.7))
        heard = (
            t for t, peak in list(peaks) if t > began_s and abs(peak - after) < abs(peak - before)
        )
        times_ms[name].append(1000 * (next(heard, np.inf) - began_s))

    with sounddevice.InputStream(48_000, 128, "mic", 1, latency=0.01, callback=hear):
        time.sleep(2)
        for index in range(rounds):
            time_it("play", session.play, 0, LOUD)
            time_it("seek", lambda i=index: session.seek(SECONDS / 2 + 5 * (i % 10)), LOUD, SOFT)
            time_it("volume", lambda: session.configure(volume_db=-6), SOFT, SOFT / 2)
            time_it("pause", session.pause, SOFT / 2, 0)
            session.configure(volume_db=0)
            session.seek(5 * (index % 10))
            time.sleep(0.3)
    return times_ms


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=10)
    rounds = parser.parse_args().rounds
    with VirtualCard() as card, tempfile.TemporaryDirectory() as folder:
        os.environ.update(card.environment)
        write_song(song := Path(folder, "song.wav"))
        session = Session(home=Path(folder, "home"))
        try:
            session.configure(volume_db=0)
            session.open_song(song)
            session.wait_until(lambda now: now.song and now.method == "live" and not now.jobs, 300)
            session.wait_until(lambda now: now.state.beats_sought, 300)
            times_ms = measure(session, rounds)
        finally:
            session.close()
    for name, times in times_ms.items():
        print(f"{name:8}median {np.median(times):.0f} ms, worst {max(times):.0f} ms")
    return int(max(map(max, times_ms.values())) > MOST_MS)


if __name__ == "__main__":
    sys.exit(main())
