"""Kill Woodshed at random moments of a take, and see what is left.

    python benchmarks/kills.py [--kills 100]

Several copies share one takes folder and record in the demo room in real time, so some also die
while they finish an earlier copy's take. It exits 1 unless every raw.wav opens in two different
readers, lacks at most 2 s, and is finished and listed by the next start. It needs fork.
"""

import argparse
import multiprocessing
import random
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import soundfile
from scipy.io import wavfile

from tutor_app.cancel.warm_up import warm_up
from tutor_app.demo.card import DemoCard
from tutor_app.demo.room import Scene
from tutor_app.practice.session import Session
from tutor_app.practice.songs.song import demo_song

MAX_LOST_S = 2.0
SHORTEST_S, LONGEST_S = 0.5, 4.0
AT_ONCE = 3
FORK = multiprocessing.get_context("fork")


def start(home: Path) -> Session:
    return Session(demo=True, home=home, card=DemoCard(Scene(48_000, reverb_s=0.05)))


def record_until_killed(home: Path, recorded_s, starting) -> None:
    session = start(home)
    session.wait_until(lambda now: now.connection and now.song, 300)
    with starting:  # so that the newest folder is this copy's
        session.record()
        session.wait_until(lambda now: now.recorded_s, 300)
        recorded_s[1] = len(list(home.glob("takes/*/Take *")))
    while True:
        recorded_s[0] = session.snapshot().recorded_s
        time.sleep(0.01)


def kill_many(home: Path, kills: int) -> dict[str, float]:
    """Return how much each take had recorded when its process was killed."""
    chance, starting, running, results = random.Random(0), FORK.Lock(), [], {}
    while len(results) < kills:
        if len(running) < min(AT_ONCE, kills - len(results)):
            told = FORK.RawArray("d", 2)
            process = FORK.Process(target=record_until_killed, args=(home, told, starting))
            process.daemon = True
            process.start()
            running.append((process, told, chance.uniform(SHORTEST_S, LONGEST_S)))
        for process, told, moment_s in list(running):
            if not process.is_alive():
                sys.exit("A copy ended by itself.")
            if told[0] >= moment_s:
                process.kill()
                process.join()
                results[f"Take {told[1]:.0f}"] = told[0]
                running.remove((process, told, moment_s))
        time.sleep(0.01)
    return results


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--kills", type=int, default=100)
    kills = parser.parse_args().kills
    warm_up()
    demo_song()
    with tempfile.TemporaryDirectory() as scratch:
        home, lost_s = Path(scratch), []
        for name, recorded_s in kill_many(home, kills).items():
            (raw,) = home.glob(f"takes/*/{name}/raw.wav")
            rate, samples = wavfile.read(raw)
            lost_s.append(recorded_s - min(len(samples), soundfile.info(raw).frames) / rate)
        session = start(home)
        with suppress(TimeoutError):  # a background scan finds them, so jobs may not have begun
            session.wait_until(lambda now: sum(t.finished for t in now.takes) == kills, 600)
        finished = sum(take.finished for take in session.snapshot().takes)
        session.close()
        errors = session.log_path.read_text()
    print(f"{kills} kills: at most {max(lost_s):.2f} s lost, {finished} takes finished and listed")
    print(errors, end="")
    return int(max(lost_s) > MAX_LOST_S or finished != kills or bool(errors))


if __name__ == "__main__":
    sys.exit(main())
