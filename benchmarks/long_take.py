"""Clean a long recording with `woodshed clean`, beside a 3-minute one and SpeexDSP.

    python benchmarks/long_take.py [--minutes 30] [--method offline]

The recording is the demo room's, repeated, at 48 kHz. Woodshed's whole process is counted, and only
SpeexDSP's filter. It exits 1 if `live` costs over 1.5 times SpeexDSP or `offline` over 3 times, if
a take of up to 30 minutes needs 0.8 GB, if a minute of it costs over 1.25 times a minute of the
short one, or if its end is cleaned 3 dB worse than its start. It needs about 1 GB of temporary
space for each 20 minutes.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile

from tutor_app.cancel.warm_up import warm_up
from tutor_app.demo import room as demo_room
from tutor_app.dsp.arrays import excerpt
from tutor_app.lab.peers import speex

RATE, SHORT_MINUTES = 48_000, 3
MAX_GB, MAX_COST_RATIO, MAX_DECLINE_DB = 0.8, 1.25, 3.0
MAX_OVER_SPEEX = {"sbw": 1.5, "live": 1.5, "offline": 3.0}


def speex_cpu_s(minute: demo_room.DemoTake) -> float:
    lined_up = excerpt(minute.backing, -minute.delay_samples, 60 * RATE - minute.delay_samples)
    began = time.process_time()
    speex(minute.mic[0], lined_up, RATE)
    return time.process_time() - began


def measure(minute: demo_room.DemoTake, minutes: int, method: str) -> tuple[float, ...]:
    """Return CPU seconds a minute, peak GB, and solo to error in the second and last minutes."""
    with tempfile.TemporaryDirectory() as scratch:
        mic, song, out = (Path(scratch, f"{name}.wav") for name in ("mic", "song", "out"))
        for path, audio in ((mic, minute.mic), (song, minute.backing)):
            with soundfile.SoundFile(path, "w", RATE, len(audio), "PCM_24", format="RF64") as file:
                for _ in range(minutes):
                    file.write(audio.T)
        command = [sys.executable, "-m", "tutor_app.cli", "clean", mic, song, "-o", out]
        process = subprocess.Popen([*command, "--method", method], stdout=subprocess.DEVNULL)
        _, process.returncode, usage = os.wait4(process.pid, 0)
        if process.returncode:
            sys.exit("woodshed clean failed.")
        scores_db = []
        for index in (1, minutes - 1):
            error = soundfile.read(out, 60 * RATE, index * 60 * RATE)[0] - minute.solo
            scores_db.append(10 * np.log10(np.sum(minute.solo**2) / np.sum(error**2)))
    peak_gb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
    return (usage.ru_utime + usage.ru_stime) / minutes, peak_gb, *scores_db


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--minutes", type=int, default=30)
    parser.add_argument("--method", choices=MAX_OVER_SPEEX, default="offline")
    arguments = parser.parse_args()
    warm_up()
    minute, results = demo_room.play(demo_room.Scene(RATE), seconds=60), []
    speex_s, ratios = speex_cpu_s(minute), []
    for minutes in (SHORT_MINUTES, arguments.minutes):
        results.append(measure(minute, minutes, arguments.method))
        before_s, speex_s = speex_s, speex_cpu_s(minute)
        ratios.append(2 * results[-1][0] / (before_s + speex_s))
        line = "{} min: {:.2f} CPU s a minute, peak {:.2f} GB, {:.1f} dB early, {:.1f} dB late"
        print(line.format(minutes, *results[-1]) + f", {ratios[-1]:.2f} x Speex", flush=True)
    cost, peak_gb, early_db, late_db = results[1]
    return int(
        (arguments.minutes <= 30 and peak_gb >= MAX_GB)
        or max(ratios) > MAX_OVER_SPEEX[arguments.method]
        or cost > MAX_COST_RATIO * results[0][0]
        or late_db < early_db - MAX_DECLINE_DB
    )


if __name__ == "__main__":
    sys.exit(main())
