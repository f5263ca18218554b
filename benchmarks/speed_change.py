"""Time how soon a change of speed is heard in a 5-minute song.

    python benchmarks/speed_change.py

A session plays in the demo room in real time, with the live cleaning running. Each change is timed
from the command until the simulated speakers take their first block at the new speed. It exits 1
if any takes over a second, or if the speakers ever go without the song.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from tutor_app.audio.files import write_audio
from tutor_app.demo import tune as demo_tune
from tutor_app.demo.card import DemoCard
from tutor_app.dsp.arrays import Audio
from tutor_app.practice.session import Session
from tutor_app.realtime.devices.card import Cue

GOAL_S = 1.0
RATE, SONG_S = 44_100, 300
SPEEDS = (0.7, 0.75, 0.5, 1.5, 0.25, 0.9, 0.35, 1.2, 0.6, 0.85)


def overhear(card: DemoCard) -> list[Cue | None]:
    """Return a list that gets the cue of each block that the speakers take."""
    (speakers,) = card.outputs
    take, cues = speakers.take, []

    def noting(samples: int) -> tuple[Audio, Cue | None]:
        audio, cue = take(samples)
        cues.append(cue)
        return audio, cue

    speakers.take = noting
    return cues


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        song = Path(folder) / "song.wav"
        write_audio(song, np.tile(demo_tune.backing(RATE), 9)[:, : SONG_S * RATE], RATE)
        session = Session(home=Path(folder), card=(card := DemoCard()))
        session.open_song(song)
        session.wait_until(lambda now: now.method == "live" and now.state.beats_sought, 300)
        session.seek(SONG_S / 2)
        session.play()
        time.sleep(2)
        cues, waits_s = overhear(card), []
        for speed in SPEEDS:
            asked_at = time.perf_counter()
            session.set_speed(speed)
            while not (cues and cues[-1] and abs(cues[-1].speed - speed) < 1e-4):
                time.sleep(0.002)
            waits_s.append(time.perf_counter() - asked_at)
            print(f"{speed:5.0%} heard after {waits_s[-1]:.2f} s")
            time.sleep(1.3)
        gaps = cues.count(None) + session.snapshot().connection.dropouts
        session.close()
    print(f"median {statistics.median(waits_s):.2f} s, worst {max(waits_s):.2f} s, {gaps} dropouts")
    return int(max(waits_s) > GOAL_S or gaps > 0)


if __name__ == "__main__":
    sys.exit(main())
