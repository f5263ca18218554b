"""Record take after take in the demo room while faults come and go at random.

    python benchmarks/soak.py [--minutes 60] [--method live] [--rate 48000] [--seed 0]

The room runs as fast as the computer allows. A spare input carries the number of each sample, so
one that is lost or repeated shows in raw.wav. It exits 1 if any is, if a take is not finished, if
an error is logged, or if memory or the number of threads grows.
"""

import argparse
import random
import statistics
import sys
import tempfile
import threading
from pathlib import Path

import numpy as np
import psutil
import soundfile

from tutor_app.demo.card import DemoCard
from tutor_app.demo.room import Scene
from tutor_app.practice.session import Session
from tutor_app.practice.snapshot import Mode

COUNT, STEP = 2**20, 2.0**-40  # far too quiet to be taken for an instrument
MAX_GROWTH = 1.15
PATIENCE_S = 600
MIC_FAULTS = {
    "none": lambda mic: mic,
    "zeros": lambda mic: 0 * mic,
    "clipping": lambda mic: 50 * mic,
    "offset": lambda mic: mic + 0.1,
    "gate": lambda mic: mic * (mic.std() > 0.05),
    "not numbers": lambda mic: np.where(np.arange(mic.shape[1]) == 7, np.nan, mic),
}
FAULTS = [*MIC_FAULTS, "none", "none", "none", "stall", "stall", "swallow", "unplugged", "frozen"]


class NumberedMic:
    def __init__(self) -> None:
        self.fault, self._delivered = "none", 0

    def __call__(self, mic):
        numbers = np.arange(self._delivered, self._delivered + mic.shape[1]) % COUNT
        self._delivered += mic.shape[1]
        return np.vstack([MIC_FAULTS[self.fault](mic), numbers * STEP])


def one_take(session: Session, card: DemoCard, chance: random.Random) -> tuple[float, int]:
    """Return the seconds that were seen to be recorded, and the number of faults."""
    session.wait_until(lambda now: now.connection and now.song, PATIENCE_S)
    session.stop()
    session.record()
    now, recorded_s, faults = session.wait_until(lambda now: now.recorded_s, PATIENCE_S), 0.0, 0
    while now.mode is Mode.RECORDING:
        recorded_s = now.recorded_s
        due_s = recorded_s + chance.uniform(3, 20)
        session.new_spectra()
        now = session.wait_until(
            lambda now, due_s=due_s: now.recorded_s > due_s or now.mode is Mode.STOPPED, PATIENCE_S
        )
        fault = chance.choice(FAULTS) if now.mode is Mode.RECORDING else "none"
        faults += fault != "none"
        card.faults.mic.fault = fault if fault in MIC_FAULTS else "none"
        if fault in ("stall", "swallow"):
            setattr(card.faults, f"{fault}_s", chance.uniform(0.01, 0.8))
        elif fault in ("unplugged", "frozen"):
            recorded_s = now.recorded_s
            setattr(card.faults, fault, True)
            now = session.wait_until(lambda now: not now.connection, PATIENCE_S)
            setattr(card.faults, fault, False)
    return recorded_s, faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--minutes", type=float, default=60)
    parser.add_argument("--method", default="live")
    parser.add_argument("--rate", type=int, default=48_000)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    chance = random.Random(arguments.seed)
    card = DemoCard(Scene(arguments.rate, reverb_s=0.1, drift_ppm=80), speed=1000, inputs=2)
    card.faults.mic = NumberedMic()
    total_s, faults, broken, memory, threads = 0.0, 0, 0, [], []
    with tempfile.TemporaryDirectory() as home:
        session = Session(demo=True, home=Path(home), card=card)
        session.configure(method=arguments.method)
        while total_s < 60 * arguments.minutes:
            recorded_s, count = one_take(session, card, chance)
            card.speed = 1  # the room would spin while the take is cleaned
            takes = len(memory) + 1
            now = session.wait_until(
                lambda s, n=takes: len(s.takes) == n and not s.jobs, PATIENCE_S
            )
            card.speed, take = 1000, now.takes[0]
            numbers = soundfile.read(take.folder / "raw.wav")[0][:, 1] / STEP
            whole = (np.diff(numbers) % COUNT == 1).all() and take.duration_s >= recorded_s
            finite = take.finished and np.isfinite(soundfile.read(take.folder / "cleaned.wav")[0])
            broken += not (whole and np.all(finite))
            total_s, faults = total_s + take.duration_s, faults + count
            memory.append(psutil.Process().memory_info().rss / 2**20)
            threads.append(threading.active_count())
            print(f"{total_s / 60:.0f} min, {memory[-1]:.0f} MB", end="\r", file=sys.stderr)
        session.close()
        errors = session.log_path.read_text()
    quarter = max(len(memory) // 4, 1)
    early, late = (statistics.median(part) for part in (memory[: 2 * quarter], memory[-quarter:]))
    print(
        f"{total_s / 60:.0f} min, {len(memory)} takes, {faults} faults: {broken} takes not whole; "
        f"{early:.0f} MB in the first half, {late:.0f} MB in the last quarter; "
        f"at most {max(threads)} threads"
    )
    print(errors, end="")
    leaks = late > MAX_GROWTH * early or min(threads[-quarter:]) > max(threads[:quarter])
    return int(bool(broken or errors or leaks))


if __name__ == "__main__":
    sys.exit(main())
