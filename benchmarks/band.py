"""Play a score and a folder of stems on a virtual card, with one track muted, and judge a take.

    python benchmarks/band.py

`woodshed record` plays each whole, and with `--mute Lead`. The lead's level in the mic must fall by
20 dB. Then a session records a simulated player, who plays the lead with one wrong note, while the
bass is turned down in mid-take. That note and no other must be marked. It needs PulseAudio.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from tests import synth
from tests.helpers import WOODSHED, read, write
from tests.practice.songs.bands import LEAD, lead_db, sound, write_score, write_stems
from tests.virtual_card import VirtualCard
from tutor_app.practice.feedback.views import ViewRequest
from tutor_app.practice.session import Session

LEAST_DB, WRONG_NOTE = 20, 3
CUE_S, PLAYER_LATENCY_S = 0.2, 0.05


def muting_db(song: Path, folder: Path) -> float:
    levels_db = []
    for name, options in (("whole", []), ("muted", ["--mute", "Lead"])):
        take = folder / f"{song.name} {name}"
        line = ["record", song, "-o", take, "--seconds", "4", "--method", "sbw", *options]
        subprocess.run([*WOODSHED, *line], check=True, capture_output=True)
        levels_db.append(lead_db(read(take / "raw.wav")[0], 48_000))
    return levels_db[0] - levels_db[1]


def judged(song: Path, folder: Path) -> tuple[list[str], float | None]:
    """Return the verdict on each note of the lead, and the dB of backing that were removed."""
    played = sound([(a, b, key + (i == WRONG_NOTE)) for i, (a, b, key) in enumerate(LEAD)])
    played = played[round((CUE_S + PLAYER_LATENCY_S) * synth.RATE) :]
    solo = write(folder / "solo.wav", np.stack([played, played]), synth.RATE)
    session = Session(home=folder / "home")
    try:
        session.open_song(song)
        session.wait_until(lambda now: now.song and now.connection)
        session.play_track("Lead")
        session.wait_until(lambda now: now.tutor.target and now.state.beats_sought, 120)
        session.record()
        session.wait_until(lambda now: now.position_s >= CUE_S)
        with subprocess.Popen(["paplay", "--device=wire", "--latency-msec=40", solo]):
            session.wait_until(lambda now: now.position_s >= 2)
            session.set_fader("Bass", level_db=-6)
        take = session.wait_until(lambda now: now.takes and now.takes[0].finished, 120).takes[0]
        session.want(ViewRequest(reports=(take.folder,)))
        report = session.wait_until(lambda now: now.tutor.reports, 120).tutor.reports[take.folder]
    finally:
        session.close()
    return [note.outcome for note in report.feedback.expected], take.removed_db


def main() -> int:
    wanted = ["wrong" if index == WRONG_NOTE else "right" for index in range(len(LEAD))]
    passed = True
    with VirtualCard() as card, tempfile.TemporaryDirectory() as name:
        os.environ.update(card.environment)
        for song in (write_score(folder := Path(name)), write_stems(folder)):
            down_db, (outcomes, removed_db) = muting_db(song, folder), judged(song, folder)
            print(f"{song.name}: lead {down_db:.0f} dB down; {removed_db} dB removed; {outcomes}")
            passed &= down_db >= LEAST_DB and outcomes == wanted
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
